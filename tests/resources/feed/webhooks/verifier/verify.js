// Reads [{secret, headers, body in base64}], and prints each message's type, or why it is refused.
import { json } from "node:stream/consumers";
import { Webhook, WebhookVerificationError } from "standardwebhooks";

function verdict({ secret, headers, body }) {
  try {
    return new Webhook(secret).verify(Buffer.from(body, "base64"), headers).type;
  } catch (error) {
    if (error instanceof WebhookVerificationError) return "refused";
    throw error;
  }
}

console.log(JSON.stringify((await json(process.stdin)).map(verdict)));
