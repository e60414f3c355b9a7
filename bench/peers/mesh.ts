// The generic peer: GraphQL Mesh's OpenAPI handler, served by Yoga with no layer between them.
import { fileURLToPath } from 'node:url'
import { loadGraphQLSchemaFromOpenAPI } from '@omnigraph/openapi'
import { baseURL, serve, signIn } from './serve.js'

serve(
  await loadGraphQLSchemaFromOpenAPI('Zuora', {
    source: fileURLToPath(new URL('../openapi.yaml', import.meta.url)),
    endpoint: baseURL,
    operationHeaders: await signIn(),
  }),
)
