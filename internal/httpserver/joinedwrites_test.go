package httpserver

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// One of these replies fills net/http's buffer exactly, so that no further write follows it.
func TestNoReplyIsHeldBack(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		length, _ := strconv.Atoi(r.URL.RawQuery)
		w.Header().Set("Content-Length", r.URL.RawQuery)
		_, _ = w.Write(make([]byte, length))
	}))
	server.Listener, server.Config.ConnState = joiningListener{Listener: server.Listener}, func(net.Conn, http.ConnState) {}
	flushAfterEachReply(server.Config)
	server.Start()
	defer server.Close()

	client := server.Client()
	client.Timeout = 10 * time.Second
	for length := serverBuffer - 200; length < serverBuffer+10; length++ {
		for _, closing := range []bool{false, true} {
			request, _ := http.NewRequest(http.MethodGet, server.URL+"?"+strconv.Itoa(length), nil)
			request.Close = closing
			response, err := client.Do(request)
			require.NoError(t, err)
			body, err := io.ReadAll(response.Body)
			require.NoError(t, err)
			require.NoError(t, response.Body.Close())
			require.Len(t, body, length)
		}
	}
}
