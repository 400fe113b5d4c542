// An OpenID provider on a free loopback port. It prints its issuer, and ends with its input.
// A login is both the subject and the address, which is verified unless it starts "unverified".
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

import Provider from "oidc-provider";

const { clients, audience, userinfo = true, ...configuration } = JSON.parse(process.argv[2]);
const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
const issuer = `http://127.0.0.1:${server.address().port}`;

const claimsOf = (sub) => ({ sub, email: sub, email_verified: !sub.startsWith("unverified") });
const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });

const provider = new Provider(issuer, {
  // A native client's loopback address may have any port, and the tests' servers take a free one.
  clients: clients.map((client) => ({ application_type: "native", ...client })),
  jwks: { keys: [privateKey.export({ format: "jwk" })] },
  cookies: { keys: [randomUUID()] },
  claims: { openid: ["sub"], email: ["email", "email_verified"] },
  pkce: { required: () => true },
  ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => claimsOf(sub) }),
  // The package's own pages load a font from elsewhere.
  renderError: (ctx, out) => void (ctx.body = out),
  features: {
    devInteractions: { enabled: false },
    userinfo: { enabled: userinfo },
    rpInitiatedLogout: { enabled: false },
    resourceIndicators: {
      getResourceServerInfo: () => ({ audience, scope: "api", accessTokenFormat: "jwt" }),
    },
  },
  ...configuration,
});

const LOGIN_PAGE = `<!doctype html><title>Provider</title><form method="post">
  <label>Login <input name="login"></label>
  <button>Continue</button> <button name="cancel" value="yes">Cancel</button></form>`;

async function outcome(request, response) {
  const form = new URLSearchParams(await text(request));
  if (form.has("cancel")) return { error: "access_denied" };
  const { params } = await provider.interactionDetails(request, response);
  const accountId = form.get("login");
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  if (params.resource) grant.addResourceScope(params.resource, "api");
  return { login: { accountId }, consent: { grantId: await grant.save() } };
}

const serveProtocol = provider.callback();
server.on("request", async (request, response) => {
  if (!request.url.startsWith("/interaction/")) return serveProtocol(request, response);
  if (request.method === "GET") {
    return response.setHeader("Content-Type", "text/html").end(LOGIN_PAGE);
  }
  await provider.interactionFinished(request, response, await outcome(request, response));
});

process.stdin.on("end", () => process.exit()).resume();
console.log(issuer);
