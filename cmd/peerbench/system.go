//go:build peerbench

package main

/*
#define _GNU_SOURCE
#include <dlfcn.h>
#include <time.h>
#include <IpoptConfig.h>

static const char *openblasConfig(void) {
	const char *(*config)(void) = dlsym(RTLD_DEFAULT, "openblas_get_config");
	return config ? config() : NULL;
}
*/
import "C"

import "time"

// describeIpopt names the version and the BLAS, on which Ipopt's speed depends.
func describeIpopt() string {
	blas := "a BLAS other than OpenBLAS, which may slow it unfairly"
	if config := C.openblasConfig(); config != nil {
		blas = C.GoString(config)
	}
	return "Ipopt " + C.IPOPT_VERSION + " with " + blas
}

func cpuTime() time.Duration {
	var t C.struct_timespec
	C.clock_gettime(C.CLOCK_PROCESS_CPUTIME_ID, &t)
	return time.Duration(t.tv_sec)*time.Second + time.Duration(t.tv_nsec)
}
