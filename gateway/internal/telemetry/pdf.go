package telemetry

import "zuora-graphql/internal/problem"

// PDFNotMade stands in logs and metrics for a download of a PDF that Zuora neither has nor is making.
const PDFNotMade problem.Code = "PDF_NOT_MADE"
