// The page's style sheet: a wide screen first, then a phone, then paper.

export const STYLE = `
* { box-sizing: border-box; }
html { -webkit-text-size-adjust: 100%; print-color-adjust: exact; }
body {
  max-width: 1080px; margin: 0 auto; padding: 36px 32px 48px; background: #fff; color: #1c2733;
  font: 16px/1.5 Inter, system-ui, 'Segoe UI', Helvetica, Arial, sans-serif;
  overflow-wrap: break-word;
}
h1 { margin: 4px 0 8px; font-size: 30px; line-height: 1.2; letter-spacing: -0.015em; }
h2 { margin: 0 0 6px; font-size: 21px; }
h3 { margin: 0; font-size: 15px; }
p { margin: 0 0 12px; max-width: 50em; }
section { margin-top: 36px; padding-top: 20px; border-top: 1px solid #d9dee3; }
.kind { margin: 0; color: #0072b2; font-size: 14px; font-weight: 600; }
.lead { max-width: none; margin-bottom: 22px; }
.lead, .note, .legend, .findings p, footer, th, dt { color: #4d5966; }
.note, footer { font-size: 13px; }
footer { margin-top: 36px; }

.opening, .half { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 24px 40px; }
.third { display: grid; grid-template-columns: repeat(3, minmax(0, 1fr)); gap: 16px 28px; }
.half, .third, .full { margin-top: 16px; }
.findings { margin: 0; padding: 0; list-style: none; }
.findings li { margin-bottom: 16px; padding-left: 14px; border-left: 3px solid #0072b2; }
.findings strong { margin-right: 4px; font-size: 24px; line-height: 1.25; }
.findings p { margin: 0; font-size: 14px; }
.warnings {
  padding: 12px 16px; border-left: 3px solid #b45f00; background: #fff6e5;
  font-size: 14px;
}
.warnings h2 { margin: 0; color: #7d4200; font-size: 15px; }
.warnings ul { margin: 4px 0 0; padding-left: 18px; }
.warnings .note { margin: 6px 0 0; }
.warnings li + li { margin-top: 4px; }

figure { margin: 0; }
figure .mark-rect { shape-rendering: crispEdges; }
figure svg { display: block; width: 100%; height: auto; overflow: visible; }
figure .note { max-width: none; margin: 4px 0 0; }
.full figure + figure { margin-top: 24px; }
.on-phone { display: none; }
.legend { display: flex; flex-wrap: wrap; gap: 0 16px; margin: 2px 0 6px; font-size: 13px; }
.legend > span { min-width: 0; }
.key { display: inline-block; width: 16px; height: 10px; margin-right: 6px; background: currentColor; }
.key.circle { width: 10px; border-radius: 50%; }
.key.line, .key.rule { height: 5px; border-top: 2px solid; background: none; vertical-align: middle; }
.key.dashed { border-top-style: dashed; }

.table { margin: 14px 0; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 16px 6px 0; border-bottom: 1px solid #e9ecef; text-align: left; }
th { border-color: #aab2bb; font-weight: 600; vertical-align: bottom; }
.number { padding: 6px 0 6px 16px; text-align: right; }
td.number { white-space: nowrap; }
td.text { overflow-wrap: anywhere; }
dl { display: grid; grid-template-columns: 11em minmax(0, 1fr); gap: 4px 16px; font-size: 14px; }
dd { margin: 0; }

@media screen and (max-width: 720px) {
  body { padding: 20px 16px 32px; }
  h1 { font-size: 24px; }
  .opening, .half, .third, dl { grid-template-columns: repeat(auto-fit, minmax(min(100%, 290px), 1fr)); }
  .on-phone { display: block; }
  .on-desk { display: none; }
  dl { display: block; }
  dd { margin-bottom: 8px; }
  table, thead, tbody { display: block; font-size: 13px; }
  thead { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
  tr { display: flex; flex-wrap: wrap; gap: 2px 14px; padding: 8px 0; border-bottom: 1px solid #e9ecef; }
  td, td.number { min-width: 0; padding: 0; border: 0; text-align: left; white-space: normal; }
  td:not(.number) { flex-basis: 100%; }
  td:first-child { font-weight: 600; }
  td.number::before { content: attr(data-column); display: block; color: #4d5966; font-size: 12px; }
}

@page { margin: 14mm; }
@media print {
  body { max-width: none; padding: 0; zoom: 0.75; }
  figure, tr, dl, .warnings, .findings li { break-inside: avoid; }
  h2, section > p { break-after: avoid; }
  .table { overflow: visible; }
}
`;
