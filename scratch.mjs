import {chromium} from 'playwright-core'; import {app} from './demo/express.mjs';
const s=app.listen(0,'127.0.0.1'); await new Promise(r=>s.on('listening',r));
const b=await chromium.launch({executablePath:'/usr/bin/chromium',args:['--disable-background-networking']}); const p=await b.newPage({viewport:{width:1100,height:900}});
await p.goto(`http://127.0.0.1:${s.address().port}/docs`); const k=p.locator('.opblock[id$="-putApiV1PetsByIdPhoto"]'); await k.locator('.opblock-summary-control').click(); await k.locator('.try-out__btn').click(); await p.waitForTimeout(600);
await p.screenshot({path:'/tmp/full.png',fullPage:true}); await b.close(); s.close();
