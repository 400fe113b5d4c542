// A tour of the typed API through a generated client. docs/sdks.md says how to run it.

import assert from "node:assert/strict";

import * as api from "./client";
import type { Folder, FolderUpdate, Problem } from "./client";
import { client } from "./client/client.gen";

type InWorkspace = { workspace_id: number };
type Reply<Result> = Promise<{ data?: Result; error?: Problem }>;

client.setConfig({ baseUrl: process.env.API_URL, auth: process.env.API_TOKEN });

/** A call gives `data` or a `Problem` in `error`. This leaves only the data. */
async function ok<Result>(reply: Reply<Result>): Promise<Result> {
  const { data, error } = await reply;
  if (data === undefined) throw new Error("The call failed", { cause: error });
  return data;
}

async function refused(reply: Reply<unknown>): Promise<Problem> {
  const { error } = await reply;
  assert.ok(error, "The call was not refused");
  return error;
}

function newFolder(path: InWorkspace, name: string, parent_id?: string): Promise<Folder> {
  return ok(api.foldersCreate({ path, body: { name, parent_id } }));
}

async function* pagesOfChildren(path: InWorkspace, parent_id: string): AsyncGenerator<Folder[]> {
  let cursor: string | undefined;
  do {
    const page = await ok(api.foldersList({ path, query: { parent_id, limit: 2, cursor } }));
    yield page.items;
    cursor = page.next_cursor ?? undefined;
  } while (cursor);
}

async function addAMemberInANewRole(path: InWorkspace) {
  const flags = { accessws: true, viewall: true };
  const role = await ok(api.rolesCreate({ path, body: { name: "Reader", flags } }));
  assert.deepEqual([role.flags.viewall, role.flags.upload], [true, false]);

  const body = { email: "reader@example.com", role_id: role.id, send_invitation: false };
  const member = await ok(api.membersAdd({ path, body }));
  assert.deepEqual([member.email, member.role_id], ["reader@example.com", role.id]);

  const problem = await refused(api.rolesDelete({ path: { ...path, role_id: role.id } }));
  assert.deepEqual([problem.status, problem.code], [409, "role_in_use"]);
}

async function setKeepAndClearAParent(path: InWorkspace) {
  const papers = await newFolder(path, "Papers");
  const drafts = await newFolder(path, "Drafts");
  const update = (body: FolderUpdate) =>
    ok(api.foldersUpdate({ path: { ...path, folder_id: drafts.id }, body }));

  assert.equal((await update({ parent_id: papers.id })).parent_id, papers.id);
  assert.equal((await update({ name: "Final" })).parent_id, papers.id); // Left out: it stays.
  assert.equal((await update({ parent_id: null })).parent_id, null); // Null: to the top level.
}

async function pageThroughFolders(path: InWorkspace) {
  const archive = await newFolder(path, "Archive");
  for (const name of "ABCDE") await newFolder(path, name, archive.id);

  const names = [];
  for await (const page of pagesOfChildren(path, archive.id)) {
    names.push(page.map((child) => child.name));
  }
  assert.deepEqual(names, [["A", "B"], ["C", "D"], ["E"]]);
}

async function uploadAndDownload(path: InWorkspace) {
  const inbox = await newFolder(path, "Inbox");
  const content = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const file = new File([content], "résumé.pdf", { type: "application/pdf" });
  const body = { file, folder_id: inbox.id, tags: ["draft", "2026"] };
  const document = await ok(api.documentsUpload({ path, body }));
  assert.deepEqual([document.name, document.folder_id], ["résumé.pdf", inbox.id]);
  assert.deepEqual(document.tags, ["draft", "2026"]);

  const download = await ok(api.documentsDownload({ path: { ...path, document_id: document.id } }));
  assert.deepEqual(new Uint8Array(await download.arrayBuffer()), content);
}

async function learnWhichFieldIsWrong(path: InWorkspace) {
  const problem = await refused(api.foldersCreate({ path, body: { name: "" } }));
  assert.deepEqual([problem.status, problem.code], [422, "invalid_input"]);
  assert.deepEqual(problem.errors.map((error) => error.field), ["name"]);
}

async function avoidALostUpdate(path: InWorkspace) {
  const folder = await newFolder(path, "Shared");
  const headers = { "If-Match": `"${folder.version}"` };
  const rename = (name: string) =>
    api.foldersUpdate({ path: { ...path, folder_id: folder.id }, headers, body: { name } });

  assert.equal((await ok(rename("First"))).name, "First");
  const problem = await refused(rename("Second"));
  assert.deepEqual([problem.status, problem.code], [412, "version_mismatch"]);
}

async function retryWithoutADuplicate(path: InWorkspace) {
  const headers = { "Idempotency-Key": crypto.randomUUID() };
  const create = () => api.foldersCreate({ path, headers, body: { name: "Once" } });

  const first = await ok(create());
  const retry = await create();
  assert.equal(retry.response.headers.get("Idempotency-Replayed"), "true");
  assert.deepEqual(retry.data, first);

  const found = await ok(api.foldersList({ path, query: { name: "Once" } }));
  assert.equal(found.items.length, 1);
}

async function followTheChangeFeed(path: InWorkspace) {
  const { cursor } = await ok(api.foldersTree({ path }));
  const folder = await newFolder(path, "News");

  const hangUp = new AbortController();
  const { stream } = await api.eventsStream({
    path,
    query: { cursor },
    signal: hangUp.signal,
    sseMaxRetryAttempts: 1,
  });
  const { done, value: event } = await stream.next();
  hangUp.abort();
  assert.ok(!done && typeof event === "object");
  assert.deepEqual([event.type, event.folder], ["folder.created", folder]);
}

const workspace = await ok(api.workspacesCreate({ body: { name: "Research" } }));
assert.equal(workspace.name, "Research");
const path = { workspace_id: workspace.id };

for (const step of [
  addAMemberInANewRole,
  setKeepAndClearAParent,
  pageThroughFolders,
  uploadAndDownload,
  learnWhichFieldIsWrong,
  avoidALostUpdate,
  retryWithoutADuplicate,
  followTheChangeFeed,
]) {
  await step(path);
  console.log("ok", step.name);
}

await api.workspacesDelete({ path });
assert.equal((await refused(api.workspacesGet({ path }))).code, "workspace_not_found");
