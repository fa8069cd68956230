export const CLUSTER_STYLES = `
.card:has(.description) { display: grid; grid-row: span 5; grid-template: subgrid / minmax(0, 1fr); row-gap: 0 }
.chart + .caption, .scroll + .caption { margin-top: 6px }
.member { margin: 5px 14px 0 46px } .member .caption { overflow: hidden; font-size: 11px; white-space: nowrap; text-overflow: ellipsis } .member b { font-weight: 600 } .sparkline + .sparkline { margin-top: 3px }
.description { margin: 6px 0; text-wrap: pretty }
.swatch, time { white-space: nowrap }
.badge { padding: 1px 7px; border-radius: 9px; background: var(--ink); color: var(--paper); font-size: 11px; vertical-align: 2px }
.traits { display: flex; flex-wrap: wrap; align-content: start; gap: 4px; margin-top: 8px; font-size: 12px }
.traits span { padding: 1px 8px; border-radius: 9px; background: var(--rule) }
.track { margin-top: 4px; font-size: 12px; font-weight: 600 }
.shares { display: block; width: 100%; height: 12px; overflow: hidden; border-radius: 6px } .shares rect { fill: var(--tone) }
.card th, .card td { padding: 3px 4px; font-size: 12px; vertical-align: middle }
.range { display: block; width: 100%; min-width: 44px; height: 12px }
.range line { stroke: var(--tone); stroke-width: 4; stroke-linecap: round; opacity: .55 } .range .whole { stroke: var(--rule); opacity: 1 } .range circle { fill: var(--tone) }
.card td:has(.range) { width: 40%; padding: 3px 8px }

.controls { display: flex; gap: 8px; margin-bottom: 10px }
input, select { min-width: 0; padding: 7px 10px; border: 1px solid var(--rule); border-radius: 8px; background: var(--paper); color: inherit; font: inherit }
input { flex: 0 1 420px } select { flex: none }
#matches td { padding-block: 3px; vertical-align: middle; font-size: 13px }
#matches .id { max-width: min(38vw, 420px); overflow: hidden; white-space: nowrap; text-overflow: ellipsis } #matches .wide { width: 100% }
.odd { color: var(--alert); font-weight: 600 }
.sketch { display: block; width: clamp(70px, 22vw, 260px); height: 20px } .sketch path { stroke-width: 1.3 }
.ends, .cells { display: flex; justify-content: space-between; gap: 2px }
.cells i { flex: 1; min-width: 2px; height: 20px; border-radius: 3px; background: var(--tone, var(--page)); color: #fff; font: 600 11px/20px system-ui, sans-serif; text-align: center; white-space: nowrap; overflow: hidden }
.cells .marked { box-shadow: 0 0 0 2px var(--ink); z-index: 1 }
@media (max-width: 600px) { .cells { gap: 1px } }
`;
