// Package bench holds the benchmarks behind docs/performance.md. Each measures
// pwsim and its baseline in one run, and reports them as metrics; make bench
// runs them all.
package bench
