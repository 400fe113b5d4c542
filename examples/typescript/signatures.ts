// Signing requests with an API key (RFC 9421), and what a signature protects.

import assert from "node:assert/strict";
import { createHash, randomUUID } from "node:crypto";

import { createSigner, httpbis } from "http-message-signatures";

import type { Account, Folder, FolderPage, Me, Problem, Workspace } from "./client";

type Message = { method: string; url: string; headers: Record<string, string>; body?: string };

const { API_URL, API_USER, API_KEY } = process.env;
assert.ok(API_URL && API_USER && API_KEY, "Set API_URL, API_USER and API_KEY");
const key = createSigner(Buffer.from(API_KEY), "hmac-sha256", API_USER);

function digest(body: string): string {
  return `sha-256=:${createHash("sha256").update(body).digest("base64")}:`;
}

function sign(method: string, path: string, json?: object, actingAs?: string): Promise<Message> {
  const body = json && JSON.stringify(json);
  const headers = {
    ...(body && { "content-type": "application/json", "content-digest": digest(body) }),
    ...(actingAs && { "annotate-user": actingAs }),
  };
  return httpbis.signMessage(
    {
      key,
      fields: ["@method", "@path", "@query", ...Object.keys(headers)],
      params: ["keyid", "alg", "created", "nonce"],
      paramValues: { nonce: randomUUID() },
    },
    { method, url: `${API_URL}/api/v1${path}`, headers, body },
  );
}

async function accepted<Result>(message: Message): Promise<Result> {
  const response = await fetch(message.url, message);
  const text = await response.text();
  assert.ok(response.ok, text);
  return text && JSON.parse(text);
}

async function refused(what: string, message: Message, code = "invalid_signature") {
  const response = await fetch(message.url, message);
  const problem: Problem = await response.json();
  assert.deepEqual([response.status, problem.code], [401, code], `${what} was not refused`);
  console.log("ok refused", what);
}

function withHeader(message: Message, name: string, value: string): Message {
  return { ...message, headers: { ...message.headers, [name]: value } };
}

const workspace = await accepted<Workspace>(await sign("POST", "/workspaces", { name: "Signed" }));
const folders = `/workspaces/${workspace.id}/folders`;

// Each forgery goes first: the genuine request after it shows that only the change was at fault.
const write = await sign("POST", folders, { name: "Genuine" });
const body = JSON.stringify({ name: "Forged" });
await refused("another body", { ...write, body });
const redigested = withHeader({ ...write, body }, "content-digest", digest(body));
await refused("another body and digest", redigested);
await refused("an added acting user", withHeader(write, "annotate-user", API_USER));
const folder = await accepted<Folder>(write);
await refused("a replay", write, "replayed_request");

const read = await sign("GET", `${folders}?limit=10`);
await refused("another query", { ...read, url: read.url.replace("limit=10", "limit=20") });
assert.deepEqual((await accepted<FolderPage>(read)).items, [folder]); // Written once, unaltered.

const email = `${randomUUID()}@example.com`;
const account = await accepted<Account>(await sign("POST", "/accounts", { email }));
const acting = await sign("GET", "/me", undefined, email);
await refused("another acting user", withHeader(acting, "annotate-user", API_USER));
const me = await accepted<Me>(acting);
assert.deepEqual([me.account.email, me.signer], [email, API_USER]);

await accepted(await sign("DELETE", `/accounts/${account.id}`));
await accepted(await sign("DELETE", `/workspaces/${workspace.id}`));
