// Package logging makes the logger that the commands and the gateway write to.
package logging

import (
	"io"
	"log"
	"os"
	"strings"
	"time"

	"github.com/mattn/go-isatty"
	"github.com/rs/zerolog"
)

// New returns a logger that is readable on a terminal and writes JSON anywhere else.
func New(out io.Writer, level zerolog.Level) zerolog.Logger {
	if isTerminal(out) {
		out = zerolog.ConsoleWriter{Out: out, TimeFormat: time.TimeOnly}
	}
	return zerolog.New(zerolog.SyncWriter(out)).Level(level).With().Timestamp().Logger()
}

// isTerminal reports whether a person is watching what is written there.
func isTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && isatty.IsTerminal(file.Fd())
}

// ForHTTPServer turns net/http's own errors into log lines like any other.
func ForHTTPServer(logger zerolog.Logger) *log.Logger { return log.New(warningWriter{logger}, "", 0) }

type warningWriter struct{ logger zerolog.Logger }

func (w warningWriter) Write(line []byte) (int, error) {
	w.logger.Warn().Msg(strings.TrimSpace(string(line)))
	return len(line), nil
}
