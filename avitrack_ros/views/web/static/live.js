// The live page. It asks and is never told, so a server that has gone quiet shows at once.
import { ask, byId, pause, repeat } from "./dom.js";
import { showAlerts } from "./live_alerts.js";
import { showCameras, startCameras } from "./live_cameras.js";
import { showDetail } from "./live_detail.js";
import { showEvents } from "./live_events.js";
import { showHeader } from "./live_header.js";
import { drawPlan, startPlan } from "./live_plan.js";
import { live } from "./live_state.js";
import { showTurnaround } from "./live_turnaround.js";

// How often each thing is asked for, and how long an answer is waited for.
const STATE_S = 0.2, HEALTH_S = 1, ALERTS_S = 1.5, STAND_S = 2, LIMIT_S = 3;

// After a restart the site may have other cameras, and another name.
async function followSite(state) {
  const isMended = live.state?.site_error && !state.site_error;
  if (state.started === live.state?.started && !isMended) return;
  const site = await ask("/api/live-site", null, LIMIT_S), isSame = JSON.stringify(site) === JSON.stringify(live.site);
  live.setSite(site);
  document.title = byId("name").textContent = site.name;
  if (!isSame) startCameras(site.cameras);
  if (!isSame || site.drawing) await startPlan(site);
}

async function askState() {
  let state;
  try {
    state = await ask("/api/live", null, LIMIT_S);
    await followSite(state);
    await live.alerts.askRaised(state);
  } catch (error) {
    return live.setRefusal(error);
  }
  live.setState(state);
  drawPlan();
}

function show() {
  showHeader();
  if (!live.state) return;
  for (const part of [showCameras, showAlerts, showDetail, showTurnaround, showEvents]) part();
}

repeat(STATE_S, askState);
repeat(STATE_S, show);
repeat(HEALTH_S, async () => live.setHealth(await ask("/health", null, LIMIT_S).catch(({ answer }) => answer)));
while (!live.state) await pause(STATE_S);
repeat(ALERTS_S, () => live.alerts.askHistory());
repeat(STAND_S, () => ask("/api/v1/stands", null, 5 * LIMIT_S).then((answer) => live.setStands(answer), (error) => live.setStandTrouble(error)));
