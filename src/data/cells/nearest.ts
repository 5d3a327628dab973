// The name that was probably meant.

/** The fewest letters to add, drop, change or swap with a neighbour to make one text the other. */
function editDistance(a: string, b: string): number {
  const table = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [table[i - 1], [i]];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const changed = above[j - 1] + Number(a[i - 1] !== b[j - 1]);
      const swapped = isSwap ? table[i - 2][j - 2] + 1 : Infinity;
      row.push(Math.min(above[j] + 1, row[j - 1] + 1, changed, swapped));
    }
    table.push(row);
  }
  return table[a.length][b.length];
}

/** The closest names as `spell` writes them, if no more than a third of the letters differ. */
export function nearestNames(wanted: string, names: string[], spell: (name: string) => string) {
  const target = spell(wanted);
  const most = Math.floor(target.length / 3);
  const distances = names
    .map(spell)
    .map((name) =>
      Math.abs(name.length - target.length) > most ? Infinity : editDistance(target, name),
    );
  const least = distances.reduce((a, b) => Math.min(a, b), most);
  return names.filter((_, i) => distances[i] === least);
}
