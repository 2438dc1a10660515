// The service's HTTP API. Addresses are relative, so the page also works under a proxy's path.
// Pictures and events are fetched, since <img> and EventSource cannot send a token.
const TOKEN_KEY = 'firstlight-token';
let asking;

export const hasToken = () => sessionStorage.getItem(TOKEN_KEY) !== null;
export const hasEnded = ({ state }) => state !== 'queued' && state !== 'running';

/** Requests that are refused together share one question. */
function askForToken() {
  const dialog = document.getElementById('sign-in');
  const input = document.getElementById('token');
  asking ??= new Promise((resolve) => {
    dialog.addEventListener('close', resolve, { once: true });
    dialog.showModal();
  }).then(() => {
    if (input.checkValidity()) sessionStorage.setItem(TOKEN_KEY, input.value.trim());
    input.value = '';
    asking = undefined;
  });
  return asking;
}

async function request(route, options = {}) {
  for (;;) {
    const token = sessionStorage.getItem(TOKEN_KEY);
    const headers = { ...options.headers, ...(token && { authorization: `Bearer ${token}` }) };
    const response = await fetch(route, { ...options, headers });
    if (response.ok) return response;
    if (response.status !== 401) {
      const problem = await response.json().catch(() => ({}));
      throw new Error(problem.detail ?? `The service answered ${response.status}.`);
    }
    if (token === sessionStorage.getItem(TOKEN_KEY)) await askForToken();
  }
}

const json = async (route, options) => (await request(route, options)).json();
const blob = async (route, options) => (await request(route, options)).blob();
const posting = (job) => ({
  method: 'POST',
  body: JSON.stringify(job),
  headers: { 'content-type': 'application/json' },
});
const jobRoute = (id) => `v1/jobs/${encodeURIComponent(id)}`;

export const storeAsset = async (file) => (await json('v1/assets', { method: 'POST', body: file })).id;
export const submitJob = (job) => json('v1/jobs', posting(job));
export const listJobs = async (limit) => (await json(`v1/jobs?limit=${limit}`)).jobs;
export const cancelJob = (id) => request(jobRoute(id), { method: 'DELETE' });
export const fetchPreview = (id) => blob(`${jobRoute(id)}/preview`, { cache: 'no-store' });
export const fetchOutput = (id, name) => blob(`${jobRoute(id)}/outputs/${encodeURIComponent(name)}`);

/** Yields a job's server-sent events as `{event, data}`, until the service ends the stream. */
export async function* jobEvents(id, signal) {
  const { body } = await request(`${jobRoute(id)}/events`, { signal });
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const messages = (pending + chunk.value).split('\n\n');
    pending = messages.pop();
    for (const message of messages) {
      const [event, data] = ['event', 'data'].map((field) => message.match(`(?:^|\n)${field}: ?([^\n]*)`)?.[1]);
      if (data) yield { event, data: JSON.parse(data) };
    }
  }
}
