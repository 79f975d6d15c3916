// Requests to pwsim. The token stays in its field, and is never stored.
import { $ } from "./dom.js";

const patience = 15000;

async function call(path, options) {
  const response = await fetch(path, { ...options, signal: AbortSignal.timeout(patience) }).catch(() => {
    throw new Error("pwsim does not answer");
  });
  if (response.ok) return response.json();
  if (response.status === 401) throw new Error("This needs the server's token: enter it at the top of the page.");
  // The guard refuses in plain text.
  const json = response.headers.get("Content-Type") === "application/json";
  const answer = json ? await response.json() : { error: (await response.text()).trim() };
  throw Object.assign(new Error(answer.error), { answer });
}

export const get = (path) => call(`ui/${path}`);

// post changes something, and then has the page refreshed. A Blob is a CAP file.
export async function post(path, body) {
  const file = body instanceof Blob, headers = { "Content-Type": file ? "application/cap+xml" : "application/json" };
  if ($("token").value) headers.Authorization = `Bearer ${$("token").value}`;
  const answer = await call(`api/v1/${path}`, { method: "POST", headers, body: file ? body : JSON.stringify(body) });
  refreshSoon();
  return answer;
}

export const refreshSoon = () => dispatchEvent(new Event("refresh"));
