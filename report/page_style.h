#pragma once

#include <string_view>

namespace boresight::report {

/// The style of every page and plot. The text column is as wide as kFullWidthStrip.
inline constexpr std::string_view kPageStyle = R"css(
:root { --ink: #182230; --muted: #5d6979; --rule: #dde2e9; --faint: #eef1f5; --accent: #1f63b5;
  font: 15px/1.5 Inter, system-ui, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif;
  color: var(--ink); background: #fff;
  -webkit-print-color-adjust: exact; print-color-adjust: exact }
* { box-sizing: border-box; margin: 0 }
body { max-width: 1024px; margin: auto; padding: 0 24px; overflow-wrap: anywhere }
code { font: .92em ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace }
strong { font-weight: 600 }
.muted { color: var(--muted) }

header { display: flex; flex-wrap: wrap; gap: .4rem 2rem; justify-content: space-between;
  padding: 1.1rem 0; border-bottom: 1px solid var(--rule) }
.brand { display: flex; gap: .5rem; align-items: center; font-weight: 600 }
.brand svg { width: 1.35rem; fill: none; stroke: var(--accent); stroke-width: 1.8 }
nav { display: flex; flex-wrap: wrap; gap: 0 1.4rem; align-items: center; font-size: .9rem }
nav a { color: var(--muted); text-decoration: none }
nav a:hover { color: var(--accent) }
footer { margin-top: 3rem; padding: 1rem 0 2rem; border-top: 1px solid var(--rule);
  font-size: .85rem; color: var(--muted) }
h1 { margin-top: 2.2rem; font-size: 2.1rem; line-height: 1.2; font-weight: 650;
  letter-spacing: -.02em }
.subject { margin: .3rem 0 1.5rem; color: var(--muted) }
h2 { margin-top: 3.2rem; padding-bottom: .4rem; border-bottom: 2px solid var(--ink);
  font-size: 1.35rem; font-weight: 650; letter-spacing: -.01em; break-after: avoid }
h3 { margin-bottom: .3rem; font-size: 1rem; font-weight: 600 }

.pass { --tone: #17754f; --tint: #e9f6ef }
.warn { --tone: #96590a; --tint: #fdf3df }
.fail { --tone: #b3281e; --tint: #fcebe9 }
.info { --tone: #46566b; --tint: var(--faint) }
.verdict { display: flex; gap: 1.2rem; align-items: center; padding: 1rem 1.2rem;
  border-radius: 8px; background: var(--tint); font-size: 1.1rem }
.verdict b, .findings b { flex: none; border-radius: 5px; text-align: center;
  text-transform: uppercase; letter-spacing: .06em }
.verdict b { width: 5.4rem; padding: .3rem 0; background: var(--tone); color: #fff }
.findings { padding: 0 }
.findings li { display: flex; gap: 1.2rem; align-items: baseline; padding: .8rem 1.2rem;
  border-bottom: 1px solid var(--rule); break-inside: avoid }
.findings b { width: 5.4rem; padding: .15rem 0; background: var(--tint); color: var(--tone);
  font-size: .75rem }
.findings div { flex: 1 }
.findings .advice, .findings code { color: var(--muted) }
.findings code { font-size: .78rem }

.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(12rem, 1fr));
  gap: 1.2rem 0; margin-top: 1.8rem; font-size: .87rem }
.figures div { padding: 0 1.1rem; border-left: 1px solid var(--rule) }
.figures dt { color: var(--muted) }
.figures b { font-size: 1.9rem; line-height: 1.3; font-weight: 600; letter-spacing: -.02em }

.columns { display: grid; grid-template-columns: 1fr 1fr; gap: 0 36px }
figure { min-width: 0; margin-top: 1.7rem; break-inside: avoid }
figcaption { margin-top: .45rem; font-size: .85rem; color: var(--muted) }
.table { overflow-x: auto }
.table + .table { margin-top: .9rem }
table { width: 100%; border-collapse: collapse; font-size: .92rem;
  font-variant-numeric: tabular-nums }
th, td { padding: .32rem 0 .32rem .9rem; border-bottom: 1px solid var(--faint); text-align: left;
  vertical-align: baseline }
th { border-color: var(--rule); color: var(--muted); font-size: .82rem; font-weight: 500 }
tr > :first-child { min-width: 6rem; padding-left: 0 }
.number { text-align: right; white-space: nowrap }

.legend { display: flex; flex-wrap: wrap; gap: 0 1rem; justify-content: flex-end;
  padding-right: 14px; font-size: .82rem; color: var(--muted) }
.legend i { display: inline-block; width: .65rem; height: .65rem; margin-right: .35rem;
  border-radius: 50% }
.plot { display: block; width: 100%; overflow: visible; font-size: 11px; text-anchor: middle }
.plot text { fill: var(--muted) }
.plot .label { fill: var(--ink); font-size: 12px }
.plot .start { text-anchor: start }
.plot .end { text-anchor: end }
.plot .grid { stroke: var(--faint) }
.plot .frame { fill: none; stroke: #c5ccd6 }
.plot .mark { fill: none; stroke-linecap: round; stroke-linejoin: round }
.plot .link { stroke: var(--accent); stroke-opacity: .55 }
.plot .link.loose { stroke: #b3281e; stroke-dasharray: 6 5 }
.plot .node { fill: var(--ink) }
.plot .cells { shape-rendering: crispEdges }

@media screen and (max-width: 720px) {
  .columns { grid-template-columns: 1fr }
  .findings li { flex-direction: column; gap: .3rem }
}
@page { margin: 15mm }
@media print {
  :root { font-size: 11px }
  body { max-width: none; padding: 0 }
  nav { display: none }
  .columns { gap: 0 24px }
}
)css";

}  // namespace boresight::report
