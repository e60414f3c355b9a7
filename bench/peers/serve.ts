// What both peers share: signing in, and serving a schema with GraphQL Yoga.
import { createServer } from 'node:http'
import { useGraphQlJit } from '@envelop/graphql-jit'
import type { GraphQLSchema } from 'graphql'
import { createYoga } from 'graphql-yoga'

function setting(name: string): string {
  const value = process.env[name]
  if (!value) throw new Error(`${name} is not set`)
  return value
}

export const baseURL = setting('ZUORA_BASE_URL')

// signIn returns the headers of every Zuora call. One token outlasts a benchmark.
export async function signIn(): Promise<Record<string, string>> {
  const reply = await fetch(`${baseURL}/oauth/token`, {
    method: 'POST',
    body: new URLSearchParams({
      client_id: setting('ZUORA_CLIENT_ID'),
      client_secret: setting('ZUORA_CLIENT_SECRET'),
      grant_type: 'client_credentials',
    }),
  })
  if (!reply.ok) throw new Error(`sign-in got ${reply.status}`)
  const { access_token } = (await reply.json()) as { access_token: string }
  return { authorization: `Bearer ${access_token}`, 'zuora-version': '2025-08-12', 'accept-encoding': 'gzip' }
}

export function serve(schema: GraphQLSchema, context?: () => object): void {
  const plugins = process.argv.includes('--jit') ? [useGraphQlJit()] : []
  const yoga = createYoga({ schema, context, plugins, graphiql: false, cors: false, healthCheckEndpoint: '/healthz' })
  const { hostname, port } = new URL(`http://${setting('GATEWAY_ADDR')}`)
  createServer({ keepAliveTimeout: 120_000 }, yoga).listen(Number(port), hostname)
}
