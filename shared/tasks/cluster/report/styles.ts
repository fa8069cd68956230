export const CLUSTER_STYLES = `
#whole .card:has(.description) { display: grid; grid-row: span 5; grid-template: subgrid / minmax(0, 1fr); row-gap: 0 }
.chart + .caption, .scroll + .caption { margin-top: 6px }
.overview { display: grid; gap: 14px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 290px), 1fr)) }
.overview h3 { font-size: 17px }
.overview ul { margin: 8px 0 0; padding: 0; list-style: none; font-size: 14px } .overview li + li { margin-top: 6px }
.overview + .findings { margin-top: 14px; padding-block: 10px; font-size: 14px }
.row { display: flex; justify-content: space-between; gap: 12px } .row > span { white-space: nowrap }
section > .card, section > details, .incidents { margin-top: 14px }
.incidents { margin-bottom: 0; padding: 0; border: 1px solid var(--rule); border-radius: 10px; background: var(--paper); font-size: 14px }
.incidents li { display: grid; grid-template-columns: minmax(0, 21em) minmax(0, 1fr) auto; gap: 0 12px; align-items: baseline; padding: 8px 16px; break-inside: avoid }
.incidents li + li { border-top: 1px solid var(--rule) } .incidents li > a { font-weight: 600 } .incidents span > .caption { display: block } .incidents .print-only { grid-column: 1 / -1 }
.years { display: grid; gap: 6px 24px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 440px), 1fr)) } .years svg { display: block; width: 100% }
.months { display: flex; color: var(--muted); font-size: 11px } .months span { flex: 1 }
.heat { display: grid; grid-template-columns: minmax(0, 16em) minmax(0, 1fr); gap: 3px 12px; align-items: center; margin-top: 8px; font-size: 12px }
.heat canvas { width: 100%; image-rendering: pixelated; cursor: pointer }
.heat .chart { grid-column: -2 } .heat a { text-decoration: none; color: inherit; overflow: hidden; line-height: 16px; white-space: nowrap; text-overflow: ellipsis }
.description { margin: 6px 0; font-size: 14px; text-wrap: pretty }
time { white-space: nowrap }
.traits { display: flex; flex-wrap: wrap; align-content: start; gap: 4px; margin-top: 8px; font-size: 12px }
.traits span { padding: 1px 8px; border-radius: 9px; background: var(--rule) }
.shares { display: block; width: 100%; height: 12px; overflow: hidden; border-radius: 6px } .shares rect { fill: var(--tone) }
.card th, .card td { padding: 3px 4px; font-size: 12px; vertical-align: middle }
.range { display: block; width: 100%; min-width: 44px; height: 12px }
.range line { stroke: var(--tone); stroke-width: 4; stroke-linecap: round; opacity: .55 } .range .whole { stroke: var(--rule); opacity: 1 } .range circle { fill: var(--tone) }
.card td:has(.range) { width: 40%; padding: 3px 8px }

#view .complete, .untitled h3 { display: none } #view h2 { margin-top: 8px; line-height: 1.3 } .part { margin: 24px 0 8px; font-size: 17px } .standing { margin-top: 10px }
#view .cards.wide { grid-template-columns: repeat(auto-fill, minmax(min(100%, 440px), 1fr)) } #view .cards.wide > :only-child { grid-column: 1 / -1 }
.track .legend { display: inline-flex; margin: 0 0 0 12px; font-weight: 400 } .suggestions { margin-bottom: 10px }
.members td { padding-block: 3px; vertical-align: middle; font-size: 13px } .members td:first-child { min-width: 9em; overflow-wrap: anywhere }
.members td:has(.cells) { width: 65% }
.odd { color: var(--alert); font-weight: 600 }
.sketch { display: block; width: clamp(70px, 22vw, 260px); height: 20px } .sketch path { stroke-width: 1.1 }
[data-href] { cursor: pointer }
.cells { display: flex; gap: 2px }
.cells i { flex: 1; min-width: 2px; max-width: 150px; height: 20px; border-radius: 3px; background: var(--tone, var(--page)); color: #000; font: 600 11px/20px system-ui, sans-serif; text-align: center; white-space: nowrap; overflow: hidden }
@media (max-width: 600px) {
  #view h2 { font-size: 17px } .cells { gap: 1px } .sketched tr > :nth-child(3) { display: none }
  .heat, .incidents li { grid-template-columns: minmax(0, 1fr); gap: 2px }
}
`;
