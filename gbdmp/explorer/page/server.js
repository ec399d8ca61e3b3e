// Calls the commands of the server.

export class Refusal extends Error {}

export async function call(command, body = {}) {
  const response = await fetch(`api/${command}`, {
    method: "POST",
    body: body instanceof Blob ? body : JSON.stringify(body),
  });
  if (response.status === 400) throw new Refusal((await response.json()).refusal);
  if (response.status === 403) throw new Refusal(await response.text());
  if (!response.ok) throw new Refusal(`The server failed (${response.status}); its terminal says why.`);
  return response.json();
}

let latest = Promise.resolve();

// Runs jobs one after another, so that each starts from the answer to the last.
export function inTurn(job) {
  const done = latest.then(job);
  latest = done.catch(() => {});
  return done;
}
