export const STYLE = `
*{box-sizing:border-box}
html{-webkit-text-size-adjust:100%;color-scheme:light}
body{margin:0;background:#fff;color:#1c2430;font:16px/1.55 system-ui,-apple-system,"Segoe UI",Roboto,sans-serif}
main{max-width:872px;margin:0 auto;padding:40px 16px 56px;overflow-wrap:anywhere}
h1{margin:0 0 12px;font-size:1.8rem;line-height:1.2;letter-spacing:-.01em}
h1.long{font-size:1.15rem;line-height:1.35}
h2{margin:44px 0 12px;padding-top:20px;border-top:1px solid #dde2e8;font-size:1.25rem;line-height:1.3}
h3{margin:0 0 6px;font-size:1rem}
p{margin:12px 0}
.lead{margin:0 0 20px;font-size:1.2rem;line-height:1.45}
.warning{padding:10px 14px;border-left:4px solid #e69f00;border-radius:4px;background:#fff7e3}
.note,figcaption,footer{color:#566170;font-size:.875rem}
figcaption{margin-top:6px}
footer{margin-top:44px}
figure{margin:26px 0;break-inside:avoid}
figure>svg{width:100%;height:auto;overflow:visible;font-size:12px;color:#39434f}
.wide{display:block}
.narrow{display:none;max-width:460px}
.labels{fill:#1c2430;stroke:#fff;stroke-width:3px;stroke-linejoin:round;paint-order:stroke}
.legend{display:flex;flex-wrap:wrap;gap:2px 18px;margin:0 0 8px;padding:0;list-style:none;font-size:.85rem}
.legend li{display:flex;align-items:center;gap:6px}
.legend svg{flex:none}
.scroll{overflow-x:auto;background:linear-gradient(270deg,#fff 50%,#fff0) right/40px 100% no-repeat local,
linear-gradient(270deg,#0003,#0000) right/12px 100% no-repeat}
table{width:100%;border-collapse:collapse;font-size:.875rem;font-variant-numeric:tabular-nums;overflow-wrap:normal}
th,td{padding:6px 10px;border-bottom:1px solid #e6eaef;text-align:left}
th{border-bottom:2px solid #c5ccd6;vertical-align:bottom}
td{white-space:nowrap}
td.long{min-width:12em;white-space:normal;overflow-wrap:anywhere}
.number{text-align:right}
tr.marked{background:#0072b214;font-weight:600}
.good{color:#00694d}
.notice{color:#8a5a00}
.bad{color:#b3261e;font-weight:700}
pre{margin:12px 0;padding:12px 14px;border-radius:6px;background:#f2f4f7;white-space:pre-wrap;
font:.85rem/1.5 ui-monospace,Menlo,Consolas,monospace}
pre span{white-space:nowrap}
@media (max-width:680px){
main{padding-top:24px}
h1{font-size:1.45rem}
.lead{font-size:1.08rem}
.wide{display:none}
.narrow{display:block}
table{font-size:.8rem}
th,td{padding:5px 6px}
}`;
