package cli

import "github.com/redis/go-redis/v9/logging"

// go-redis would print each failed dial to standard error, where the gateway logs the outage once. Its
// logger is the whole program's, so only the command turns it off, and never a program that embeds the gateway.
func init() { logging.Disable() }
