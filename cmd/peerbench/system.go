//go:build peerbench

package main

/*
#define _GNU_SOURCE
#include <dlfcn.h>
#include <time.h>
#include <IpoptConfig.h>

// The library that was loaded may be another than the headers'.
static const char *ipoptFile(void) {
	Dl_info info;
	return dladdr(dlsym(RTLD_DEFAULT, "IpoptSolve"), &info) ? info.dli_fname : "";
}

static const char *openblasConfig(void) {
	const char *(*config)(void) = dlsym(RTLD_DEFAULT, "openblas_get_config");
	return config ? config() : NULL;
}
*/
import "C"

import (
	"regexp"
	"time"
)

// describeIpopt names the version and the BLAS, on which Ipopt's speed depends.
func describeIpopt() string {
	blas := "a BLAS other than OpenBLAS, which may slow it unfairly"
	if config := C.openblasConfig(); config != nil {
		blas = C.GoString(config)
	}
	version := C.IPOPT_VERSION
	if named := regexp.MustCompile(`\.so\.(\d+\.\d+\.\d+)$`).FindStringSubmatch(C.GoString(C.ipoptFile())); named != nil {
		version = named[1]
	}
	return "Ipopt " + version + " with " + blas
}

func cpuTime() time.Duration {
	var t C.struct_timespec
	C.clock_gettime(C.CLOCK_PROCESS_CPUTIME_ID, &t)
	return time.Duration(t.tv_sec)*time.Second + time.Duration(t.tv_nsec)
}
