// The hand-written peer's Zuora client: Object Query over kept-alive connections.
import { Agent, get } from 'node:http'
import { gunzipSync } from 'node:zlib'
import { baseURL, signIn } from './serve.js'

export type Row = { id: string; [field: string]: unknown }
export type Page = { data: Row[]; nextPage?: string | null }
export type Query = { pageSize: number; filter?: string; sort?: string; cursor?: string }

export const maxPageSize = 99

const options = { agent: new Agent({ keepAlive: true }), headers: await signIn() }

function read(path: string): Promise<unknown> {
  return new Promise((resolve, reject) => {
    get(`${baseURL}/object-query/${path}`, options, (reply) => {
      const chunks: Buffer[] = []
      reply.on('data', (chunk: Buffer) => chunks.push(chunk))
      reply.on('error', reject)
      reply.on('end', () => {
        try {
          if (reply.statusCode === 404) return resolve(null)
          if (reply.statusCode !== 200) throw new Error(`Zuora answered ${reply.statusCode} to ${path}`)
          const body = Buffer.concat(chunks)
          // At these sizes, inflating in place takes less CPU than a trip to the thread pool.
          resolve(JSON.parse((reply.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body).toString()))
        } catch (error) {
          reject(error)
        }
      })
    }).on('error', reject)
  })
}

export function list(path: string, { pageSize, filter, sort, cursor }: Query): Promise<Page> {
  const parameters = new URLSearchParams({ pageSize: String(pageSize) })
  if (filter) parameters.set('filter[]', filter)
  if (sort) parameters.set('sort[]', sort)
  if (cursor) parameters.set('cursor', cursor)
  return read(`${path}?${parameters}`) as Promise<Page>
}

export function byKey(path: string, key: string): Promise<Row | null> {
  return read(`${path}/${encodeURIComponent(key)}`) as Promise<Row | null>
}
