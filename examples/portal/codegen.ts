import type { CodegenConfig } from "@graphql-codegen/cli";

export default {
  // The second file declares federation's directives, which the first uses.
  schema: ["../../schema.graphqls", "../../graph/federation.graphqls"],
  documents: "src/*.{ts,tsx}",
  generates: {
    "src/gql/": {
      preset: "client",
      presetConfig: { fragmentMasking: false },
      config: {
        useTypeImports: true,
        enumsAsTypes: true,
        strictScalars: true,
        scalars: { Decimal: "`${number}`", Date: "string", DateTime: "string", JSON: "unknown", _Any: "unknown" },
      },
    },
  },
} satisfies CodegenConfig;
