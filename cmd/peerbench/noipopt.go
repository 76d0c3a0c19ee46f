//go:build !peerbench || !cgo

package main

import "time"

// Without the build tag there is no peer and no C clock, but the rest can be tested.

var ipopt solver

func describeIpopt() string { return "no Ipopt" }

func cpuTime() time.Duration { return time.Since(epoch) }
