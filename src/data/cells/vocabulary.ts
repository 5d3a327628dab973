// The words by which tables name their columns, spelt as `plainName` gives them. Each entry is the
// inside of a regular expression. English comes first, then other European languages, then CJK.
import { plainName } from './columns.js';

export const YEAR = 'year|yr|y{2,4}|jahr|annee|an|ano|anio|anno|jaar|rok|ar|год|年';
export const MONTH = 'month|mon|mo|mth|mnth|mm|monat|mois|mes|mese|maand|miesiac|manad|месяц|月';
export const WEEK =
  '(iso|epi|epidemiologic(al)?|mmwr|cdc|calendar|report(ing)?|notification|surveillance)?_?(week|wk)|woy|(kalender|melde)?woche|kw|semaine|semana|settimana';
export const DAY = 'day|dy|da|dd|tag|jour|dia|giorno|dag|dzien|день|日';
export const DAY_OF_YEAR = 'doy|yday|jday|day_of_year|julian(_?day)?';
export const HOUR = 'hour|hr|ho|hh|stunde|heure|hora|ora|uur|godzina|час|時|时';
export const MINUTE = 'minutes?|minut[oi]?|minuut|minu|min|mi|mn|mm|分';
export const SECOND = 'seconds?|secs?|se|sc|ss|sekunde|sek|seconde|segundo|seg|second[oi]|秒';
export const DATE = 'date|\\p{L}*datum|fecha|дата|日期|日付';
export const CLOCK = `time|clock|hh_?mm(_?ss)?|hrmn|\\p{L}*zeit|tijd(stip)?|tid|czas|horario|orario|время|時刻|时间|${HOUR}`;

/** The date of the event itself, rather than of its report. */
export const OCCURRENCE =
  'event|onset|occur|incident|origin|acq|erkrank|ereignis|sintoma|symptom|ocurr|ocorr|surven|hecho';
/** When a record was written or fetched. */
export const BOOKKEEPING =
  'updat|modif|creat|edit|load|export|import|ingest|extract|publi[sc]|insert|entry|entered|' +
  'process|retriev|revis|chang|snapshot|(?<![a-z])vers(ion|ao)|as_of|stand$|aktualis|ac?tualiz|aggiorn|mise_a_jour';
/** Times that are never those of the events. */
export const NEVER_THE_TIME = 'birth|dob|geburt|nacim|nascim|nascita|naissance|geboorte|zone';

export const LONGITUDE =
  'lon|lng|long|longitude?|longitudine|lae?ngengrad|lengtegraad|долгота|经度|経度';
export const LATITUDE = 'lat|latitude?|latitudine|breitengrad|breedtegraad|широта|纬度|緯度';

export const CASES = 'cases|casos|cas|casi|fae?lle|fallzahl|gevallen|przypadki|infections';
export const NEW = 'new|daily|weekly|incidence|nuovi|nuevos|novos|nouveaux|neue?|nieuwe';
export const RUNNING_TOTAL = 'cum|kum|acum|total|gesamt|confirmed';
/** Says that a column holds numbers of something, but not of what. */
export const AMOUNT =
  '(obs_)?value|num(ber)?|nb|freq(uency)?|amount|tally|sum|anzahl\\p{L}*|wert|nombre|valeur|' +
  'effectif|cantidad|conteo|valore?|quantidade|numero|aantal|antal|liczba';

/** The name of a row that surely stands for all the others. */
export const TOTAL =
  '(.*_|sub)?(totals?|totale|totaal|totalt)(_.*)?|all(_ages)?|both_sexes|overall|(ins)?gesamt|alle|' +
  'ensemble|tous(_ages)?|tod[oa]s|ambos_sexos|tutti|всего|合计|合計';
/** The same, with names that a part may also have, as `national` has beside `imported`. */
export const EVERYTHING =
  `${TOTAL}|(all|tous|tod[oa]s)_(?!other|.*autres|.*otr[oa]s|.*demas).*|both|ambos|combined|` +
  'world(wide)?|global|national|nationwide|bundesweit|welt|monde|nacional|mundo|mondo|全国';

export const CONTINENTS =
  'africa|asia|europe|oceania|(the_)?americas|(north|south)_america|afrika|asien|europa';
/** Groups of countries, which published tables list among the countries themselves. */
export const COUNTRY_GROUPS =
  `(${CONTINENTS})(_excl.*)?|european_union.*|eu(_?\\d\\d.*|_eea.*)?|euro_area.*|oecd.*|latin_america.*|` +
  '(high|low|(upper_|lower_)?middle)_income.*|world_excl.*';

export const whole = (words: string) => new RegExp(`^(${words})$`, 'u');
export const within = (words: string) => new RegExp(`(^|_)(${words})(_|$)`, 'u');

/** Latin America's epidemiological week is `SE` or `EW`. */
const WEEK_NAME = new RegExp(`week|^(se|ew)$|${within(WEEK).source}`, 'u');

export function namesWeeks(name: string): boolean {
  return WEEK_NAME.test(plainName(name));
}

// These may be run together with their neighbours, as in `weekendingdate`. `W/E` is the same.
const edgeName = (words: string) => new RegExp(`(^|_|week|date|wochen)(${words})(_|date|datum|$)`);
const START_NAME = edgeName(
  'start(ing)?|begin(n|ning)?|commencing|from|ini(cio)?|debut|inizio|von|^w_c',
);
const END_NAME = edgeName('end(ing|ed|e)?|stop|until|through|to|fi[nm]e?|bis|^w_e');

export const namesStart = (name: string) => START_NAME.test(plainName(name));
export const namesEnd = (name: string) => END_NAME.test(plainName(name));
export const namesTotal = (cell: string) => whole(TOTAL).test(plainName(cell));
