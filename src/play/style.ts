// The canvases read their colours from these variables. The two sides' are Okabe and Ito's, which colour-blind readers tell apart.
export const STYLE = `
:root{color-scheme:light dark;--back:#fff;--card:#f4f6f9;--ink:#1c2430;--faint:#566170;--line:#d3d9e1;
--side0:#c25400;--side1:#0072b2;--probe:#8793a3;--reply:#00916a;--slow:#b98700;--failure:#d0202a}
@media (prefers-color-scheme:dark){:root{--back:#12161c;--card:#1c222b;--ink:#e8ecf1;--faint:#a3aebc;--line:#38424f;
--side0:#f59a4c;--side1:#56b4e9;--probe:#7d8999;--reply:#3ecf9f;--slow:#f0d442;--failure:#ff6b6b}}
*{box-sizing:border-box}
[hidden]{display:none!important}
body{margin:0;background:var(--back);color:var(--ink);font:15px/1.4 system-ui,-apple-system,"Segoe UI",Roboto,sans-serif}
main{max-width:1180px;margin:0 auto;padding:14px 16px 32px;overflow-wrap:anywhere}
header,nav,.row{display:flex;flex-wrap:wrap;align-items:center;gap:6px 10px}
h1{margin:0 10px 0 0;font-size:1.15rem}
h2{margin:0;color:var(--side);font-size:1.05rem}
#point{margin:12px 0;font-size:1.2rem}
#problem{padding:8px 12px;border-left:4px solid var(--failure);background:var(--card)}
button,select{min-height:36px;max-width:100%;padding:4px 12px;border:1px solid var(--line);border-radius:6px;background:var(--back);color:inherit;font:inherit}
button{cursor:pointer}
button[aria-pressed=true]{border-color:var(--ink);background:var(--ink);color:var(--back)}
select:disabled{opacity:.45}
:focus-visible{outline:3px solid var(--reply);outline-offset:2px}
.sides{display:grid;grid-template-columns:1fr 1fr;gap:12px}
.side{min-width:0;padding:10px 12px;border-radius:10px;background:var(--card)}
[aria-busy] .side canvas{opacity:.4;transition:opacity 0s .3s}
#side-0{--side:var(--side0)}
#side-1{--side:var(--side1)}
dl{display:grid;grid-template-columns:repeat(4,1fr);align-items:end;gap:6px;margin:6px 0 0}
dt,figcaption,.note,#clock,output{color:var(--faint);font-size:.82rem}
dd{margin:0;font-size:1.35rem;font-weight:650;font-variant-numeric:tabular-nums;white-space:nowrap}
canvas{display:block;width:100%}
.side canvas{height:270px;margin-bottom:6px;cursor:pointer}
.note{margin:8px 0}
.rule{min-height:1.4em;margin:0}
i{display:inline-block;width:8px;height:8px;margin:0 4px 0 6px;border-radius:50%}
.probe{background:var(--probe)}
.reply{background:var(--reply)}
.job{border-radius:0;background:linear-gradient(90deg,var(--side0) 50%,var(--side1) 50%)}
.failure{background:var(--failure)}
.controls{display:grid;grid-template-columns:auto repeat(4,1fr);align-items:center;gap:6px 18px}
#pause{min-width:5em}
#clock{min-width:7em;font-variant-numeric:tabular-nums}
.slider input{display:block;width:100%;height:26px;margin:0;accent-color:var(--faint)}
.curves{display:grid;grid-template-columns:repeat(4,1fr);gap:12px;margin-top:10px}
figure{min-width:0;margin:0}
figure canvas{height:110px}
pre{white-space:pre-wrap;font:.82rem/1.5 ui-monospace,Menlo,Consolas,monospace}
@media (max-width:900px){.controls,.curves{grid-template-columns:1fr 1fr}.controls .row{grid-column:1/-1}}
@media (max-width:680px){
main{padding:10px 10px 24px}
nav button{padding:4px 8px;font-size:.85rem}
#point{font-size:1rem}
.sides{grid-template-columns:1fr}
.side canvas{height:150px}
dt{font-size:.7rem}
dd{font-size:1.05rem}
}`;
