// Package release holds only tests. They check two promises: a program written
// against a release keeps working, and a file that a release wrote still opens.
//
// The tests drive the pwsim binary and import nothing internal. Each folder in
// testdata was recorded from one release's binary, and is never edited. To add
// a release, list it in tools/releases and record it:
//
//	go test ./internal/systest/release -record /path/to/pwsim -as v2
package release
