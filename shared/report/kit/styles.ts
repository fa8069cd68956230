import { PALETTE } from "./tones.ts";

export const STYLES = `
:root { color-scheme: light dark; --page: #f6f7f9; --paper: #fff; --ink: #1b2230; --muted: #616b7c; --rule: #e3e6ec; --alert: #cf2439; --link: #2563c4 }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #11141a; --paper: #1a1e27; --ink: #e6e9ef; --muted: #98a2b3; --rule: #2b313d; --alert: #ff6675; --link: #7fb0ff }
}
${PALETTE.map((colour, i) => `.t${i} { --tone: ${colour} }`).join("\n")}
.ink { --tone: var(--ink) } .muted { --tone: var(--muted) } .alert { --tone: var(--alert) }

* { box-sizing: border-box }
[hidden] { display: none !important }
body { max-width: 1180px; margin: 0 auto; padding: 28px 24px 64px; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif; overflow-wrap: anywhere }
h1 { margin: 0; font-size: 28px; line-height: 1.2; letter-spacing: -.02em }
h2 { margin: 40px 0 4px; font-size: 20px; letter-spacing: -.01em }
h3 { margin: 0; font-size: 15px }
p { margin: 0 }
a { color: var(--link); text-decoration-color: color-mix(in srgb, currentcolor 35%, transparent); text-underline-offset: 2px }
a:hover { text-decoration-color: currentcolor } :is(nav, h3, td) a:not(:hover) { text-decoration: none }
summary { color: var(--link); cursor: pointer }
:focus-visible { outline: 2px solid var(--link); outline-offset: 2px } h2:focus-visible { outline: none }
code { font: 12px/1.5 ui-monospace, Menlo, Consolas, monospace }
nav { display: flex; flex-wrap: wrap; gap: 2px 18px; margin: 12px 0 18px; font-size: 14px }
.lead, .caption, .note, .legend, th { color: var(--muted) }
.lead { max-width: 90ch; margin-bottom: 14px }
.caption, .note, .legend { font-size: 13px }
.note { margin-top: 10px } .note code { padding: 1px 5px; border-radius: 4px; background: var(--rule); color: var(--ink); user-select: all }
.findings:empty { display: none }
.findings { margin: 0; padding: 14px 20px 14px 36px; font-size: 16px } .findings li + li { margin-top: 5px }
.card, .findings, .scroll { border: 1px solid var(--rule); border-radius: 10px; background: var(--paper) }
.card { min-width: 0; padding: 14px 16px }
.card .scroll { border: 0 } .scroll + .scroll { margin-top: 14px }
.cards { display: grid; gap: 14px; margin: 14px 0; grid-template-columns: repeat(auto-fill, minmax(min(100%, 320px), 1fr)) }
.cards.wide { grid-template-columns: repeat(auto-fit, minmax(min(100%, 440px), 1fr)) }
.legend { display: flex; flex-wrap: wrap; gap: 0 14px; margin-top: 6px }
.swatch::before { content: ""; display: inline-block; width: .7em; height: .7em; margin-right: .4em; border-radius: 50%; background: var(--tone) }
.track { margin-top: 4px; font-size: 12px; font-weight: 600 }
.stack { margin: 14px 0 } .stack > div + div { margin-top: 12px } .stack > div + div .date { display: none }
.badge { padding: 1px 7px; border-radius: 9px; background: var(--ink); color: var(--paper); font-size: 11px; font-weight: 600; vertical-align: 1px; white-space: nowrap }
.state { padding: 0 7px; border: 1px solid var(--rule); border-radius: 9px; color: var(--ink); font-size: 12px; white-space: nowrap }
.controls { display: flex; flex-wrap: wrap; align-items: center; gap: 8px; margin: 10px 0; font-size: 14px }
input, select, button { max-width: 100%; min-width: 0; padding: 7px 10px; border: 1px solid var(--rule); border-radius: 8px; background: var(--paper); color: inherit; font: inherit }
[type=search] { flex: 0 1 360px } button { color: var(--link); cursor: pointer } .note button { margin-bottom: 4px; padding: 3px 10px }

.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 14px; overflow-wrap: normal }
th, td { padding: 6px 12px; text-align: left; vertical-align: top } th { font-size: 12px; font-weight: 600 }
tbody td { border-top: 1px solid var(--rule) }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }

.chart { height: 180px; padding: 22px 14px 24px 46px } .chart.short { height: 140px } .chart.tall { height: 340px }
.chart.strip { height: 22px; padding-block: 2px 4px } .chart.axis { height: 21px; padding: 0 0 20px }
.chart > svg { display: block; width: 100%; height: 100% }
svg { overflow: visible } svg text { fill: var(--muted); font-size: 11px } .date { text-anchor: end }
path { fill: none; stroke: var(--tone); stroke-linecap: round; stroke-linejoin: round; vector-effect: non-scaling-stroke }
.rules { stroke: var(--rule) }
.line { stroke-width: 2 } .line.thin { stroke-width: 1.2 } .line.faint { stroke-width: .9; opacity: .6 } .line.dashed { stroke-width: 1.2; stroke-dasharray: 4 4 }
.band { fill: var(--tone); stroke: none; opacity: .2 } .band.thin { stroke: var(--tone); stroke-width: 1; opacity: 1; fill-opacity: .45 }
.rule { stroke-width: 2 } .rule.faint { stroke-width: 1; opacity: .6 } .rule.dashed { stroke-width: 1.2; stroke-dasharray: 4 4 }
.box { fill: var(--tone); stroke: none } .box.faint { opacity: .2 } .span { fill: var(--tone); stroke-width: 3; opacity: .13 }
.dot { stroke-width: 10 } .dot.thin { stroke-width: 6 } .dot.faint { stroke-width: 5; opacity: .6 } .dot[data-tip]:hover { stroke-width: 12; opacity: 1 }
#tip { position: fixed; pointer-events: none; z-index: 1; max-width: min(340px, 90vw); padding: 6px 10px; border-radius: 6px; background: var(--ink); color: var(--paper); font-size: 12px; white-space: pre-line }
#tip::first-line { font-weight: 600 }
.cursor { stroke: var(--muted); pointer-events: none } .cursor:not(:is(.chart, .stack):hover *) { display: none }
@media screen { .print-only { display: none } }

@media (max-width: 600px) { body { padding: 18px 12px 40px } h1 { font-size: 23px } .card { padding: 12px } .findings { font-size: 15px } th, td { padding: 6px 8px } td:not(.number) { max-width: 50vw; overflow-wrap: break-word } }
@media print {
  body { max-width: none; padding: 0; background: none; font-size: 12px; print-color-adjust: exact }
  nav, .screen-only, #tip { display: none !important }
  header { margin-bottom: 12px }
  .card, tr { break-inside: avoid } h2, .lead { break-after: avoid }
  .scroll { overflow: visible }
}
`;
