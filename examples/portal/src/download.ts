import { client, gatewayUrl } from "./client";
import { graphql } from "./gql";

const query = graphql(`
  query InvoicePdf($id: ID!) {
    invoice(id: $id) { id pdfUrl }
  }
`);

/** A link is good for ten minutes and a page can stay open for days, so each download asks for its own. */
export async function downloadInvoice(id: string) {
  const { data } = await client.query({ query, variables: { id }, fetchPolicy: "no-cache" });
  if (!data?.invoice?.pdfUrl) throw new Error("The invoice is no longer available.");

  // Following the link would do, but a PDF that is not ready would then replace the page with a message.
  const reply = await fetch(new URL(data.invoice.pdfUrl, gatewayUrl));
  if (!reply.ok) throw new Error(await reply.text());
  const link = document.createElement("a");
  link.download = /filename="(.+)"/.exec(reply.headers.get("Content-Disposition") ?? "")?.[1] ?? "invoice.pdf";
  link.href = URL.createObjectURL(await reply.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
