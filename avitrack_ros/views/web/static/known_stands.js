// Asks which stands there are, for the pages that need only the history, and says in their header what is wrong.
import { ask, byId, setText } from "./dom.js";

const LIMIT_S = 15;
// Four times HEARD_EVERY_S in history/records.py.
const SILENT_S = 20;

export const isSilent = ({ heard_at: heardAt }, wallNow) => heardAt === null || wallNow - heardAt > SILENT_S;

// Gives null if there is no answer.
export async function askStands() {
  let answer = null, trouble;
  try {
    answer = await ask("/api/v1/stands", null, LIMIT_S);
    trouble = answer.trouble && `A database is down, so stands may be missing or out of date: ${answer.trouble}`;
    for (const link of document.querySelectorAll("nav [data-own]")) link.hidden = answer.own === null;
  } catch ({ status, message }) {
    trouble = `${status === 503 ? "The database is down" : "No connection"}, so nothing here is up to date: ${message}`;
  }
  setText(byId("trouble"), trouble);
  byId("trouble").hidden = !trouble;
  return answer;
}
