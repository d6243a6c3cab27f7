// The history's times as an operator reads them: on the stand's clock, or counted from the start of undated footage.
// history/times.py has the same rules.

const YEAR_S = 365 * 86400, formats = new Map();
const two = (number) => `${number}`.padStart(2, "0");

export const isDated = (at) => at >= YEAR_S && at < 230 * YEAR_S;

function local(at, timeZone) {
  if (!formats.has(timeZone)) {
    const digits = Object.fromEntries(["month", "day", "hour", "minute", "second"].map((part) => [part, "2-digit"]));
    formats.set(timeZone, new Intl.DateTimeFormat("en-GB", { timeZone, year: "numeric", ...digits, hourCycle: "h23", timeZoneName: "short" }));
  }
  const parts = Object.fromEntries(formats.get(timeZone).formatToParts(1000 * at).map(({ type, value }) => [type, value]));
  return { date: `${parts.year}-${parts.month}-${parts.day}`, time: `${parts.hour}:${parts.minute}:${parts.second}`, zone: parts.timeZoneName };
}

export const dateText = (at, timeZone) => (isDated(at) ? local(at, timeZone).date : "");
export const zoneText = (at, timeZone) => (isDated(at) ? local(at, timeZone).zone : "into the footage");

// How far the stand's clock is ahead of UTC.
export function offsetS(at, timeZone) {
  if (!isDated(at)) return 0;
  const { date, time } = local(at, timeZone);
  return Date.parse(`${date}T${time}Z`) / 1000 - Math.floor(at);
}

// Such as 4:05, or 1:04:05.
function durationText(durationS) {
  const whole = Math.floor(Math.abs(durationS)), [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${durationS <= -1 ? "-" : ""}${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

// Such as 08:30:05. It has its date too, unless `beside` is an instant of the same day.
export function timeText(at, timeZone, { beside = null, seconds = true } = {}) {
  if (!isDated(at)) return durationText(at);
  const { date, time } = local(at, timeZone), clock = seconds ? time : time.slice(0, 5);
  return beside !== null && dateText(beside, timeZone) === date ? clock : `${date} ${clock}`;
}

// Such as "40 s", "12 min" or "3 h 5 min".
export function spanText(spanS) {
  const whole = Math.max(Math.floor(spanS), 0), minutes = Math.floor(whole / 60), hours = Math.floor(minutes / 60);
  if (!minutes) return `${whole} s`;
  if (!hours) return `${minutes} min`;
  return hours < 48 ? `${hours} h ${minutes % 60} min` : `${Math.floor(hours / 24)} days`;
}

// Such as "12 min 5 s".
export function exactSpanText(spanS) {
  const whole = Math.round(spanS), parts = [[Math.floor(whole / 3600), "h"], [Math.floor(whole / 60) % 60, "min"], [whole % 60, "s"]];
  return parts.filter(([count]) => count).map((part) => part.join(" ")).join(" ") || "0 s";
}

// The present in a stand's own time. Footage that is played has a time of its own, which goes on from when it was last heard.
export function presentOf({ mode, watched_at: watchedAt, heard_at: heardAt }, wallNow) {
  if (watchedAt === null || heardAt === null || (mode === "live" && isDated(watchedAt))) return wallNow;
  return watchedAt + wallNow - heardAt;
}
