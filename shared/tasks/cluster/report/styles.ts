export const CLUSTER_STYLES = `
.card:has(.description) { display: grid; grid-row: span 5; grid-template: subgrid / minmax(0, 1fr); row-gap: 0 }
.chart + .caption, .scroll + .caption { margin-top: 6px }
.overview { display: grid; gap: 14px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 290px), 1fr)) }
.overview h3 { font-size: 17px }
.overview ul, .siblings { margin: 8px 0 0; padding: 0; list-style: none; font-size: 14px } .overview li + li { margin-top: 6px }
.overview + .findings { margin-top: 14px; padding-block: 10px; font-size: 14px }
.row { display: flex; justify-content: space-between; gap: 12px } .row a { white-space: nowrap }
section > .card, section > details, .incidents { margin-top: 14px }
.incidents { border: 1px solid var(--rule); border-radius: 10px; background: var(--paper) }
.incidents details:not(:first-child), .incidents summary + details { border-top: 1px solid var(--rule) }
.incidents summary { padding: 8px 16px }
.incidents [id] > summary { display: grid; grid-template-columns: 1em minmax(0, 19em) minmax(0, 1fr) auto; gap: 0 8px; align-items: baseline; color: inherit; font-size: 14px }
.incidents [id] > summary::before { content: "▸"; color: var(--link) } .incidents [id][open] > summary::before { content: "▾" }
.incidents time { font-weight: 600; white-space: normal }
.incidents [id] > :not(summary) { margin: 4px 16px 14px }
.years { display: grid; gap: 6px 24px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 440px), 1fr)) } .years svg { display: block; width: 100% }
.months { display: flex; color: var(--muted); font-size: 11px } .months span { flex: 1 }
.heat { display: grid; grid-template-columns: minmax(0, 16em) minmax(0, 1fr); gap: 3px 12px; align-items: center; margin-top: 8px; font-size: 12px }
.heat canvas { width: 100%; image-rendering: pixelated; cursor: pointer }
.heat .swatch { overflow: hidden; line-height: 16px; white-space: nowrap; text-overflow: ellipsis }
.ticks { display: block; grid-column: -2; width: 100%; height: 18px }
.description { margin: 6px 0; font-size: 14px; text-wrap: pretty }
time { white-space: nowrap }
.badge { padding: 1px 7px; border-radius: 9px; background: var(--ink); color: var(--paper); font-size: 11px; vertical-align: 2px }
.traits { display: flex; flex-wrap: wrap; align-content: start; gap: 4px; margin-top: 8px; font-size: 12px }
.traits span { padding: 1px 8px; border-radius: 9px; background: var(--rule) }
.track { margin-top: 4px; font-size: 12px; font-weight: 600 }
.shares { display: block; width: 100%; height: 12px; overflow: hidden; border-radius: 6px } .shares rect { fill: var(--tone) }
.card th, .card td { padding: 3px 4px; font-size: 12px; vertical-align: middle }
.range { display: block; width: 100%; min-width: 44px; height: 12px }
.range line { stroke: var(--tone); stroke-width: 4; stroke-linecap: round; opacity: .55 } .range .whole { stroke: var(--rule); opacity: 1 } .range circle { fill: var(--tone) }
.card td:has(.range) { width: 40%; padding: 3px 8px }

.controls { display: flex; flex-wrap: wrap; gap: 8px; margin-bottom: 10px }
input, select, button { max-width: 100%; min-width: 0; padding: 7px 10px; border: 1px solid var(--rule); border-radius: 8px; background: var(--paper); color: inherit; font: inherit }
#search { flex: 0 1 420px } button { color: var(--link); cursor: pointer } button:disabled { color: var(--muted); cursor: default } #more { padding: 2px 10px }
#detail { margin: 0 0 10px }
.panels { display: grid; gap: 4px 24px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 320px), 1fr)) }
.panel { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 0 8px } .panel .track { grid-column: 1 / -1; margin: 8px 0 }
.scale { display: flex; flex-direction: column; justify-content: space-between; color: var(--muted); font-size: 11px; line-height: 1; text-align: right }
.curve { width: 100%; height: 120px; border-block: 1px solid var(--rule) } .curve path { stroke-width: 1.5 }
.siblings { columns: 320px; margin: 2px 0 0 }
#matches td { padding-block: 3px; vertical-align: middle; font-size: 13px }
#matches .id { max-width: min(38vw, 420px); overflow: hidden; white-space: nowrap; text-overflow: ellipsis } #matches .wide { width: 100% }
.odd { color: var(--alert); font-weight: 600 }
.sketch { display: block; width: clamp(70px, 22vw, 260px); height: 20px } .sketch path { stroke-width: 1.3 }
.ends, .cells { display: flex; justify-content: space-between; gap: 2px }
.cells i { flex: 1; min-width: 2px; height: 20px; border-radius: 3px; background: var(--tone, var(--page)); color: #fff; font: 600 11px/20px system-ui, sans-serif; text-align: center; white-space: nowrap; overflow: hidden }
@media (max-width: 600px) {
  .cells { gap: 1px } .roomy { display: none }
  .heat { grid-template-columns: minmax(0, 1fr); gap: 2px }
  .incidents [id] > summary { grid-template-columns: 1em minmax(0, 1fr); padding-inline: 12px } .incidents [id] > summary > span { grid-column: 2 }
}
`;
