// Package soak holds the long test of make soak, which needs the build tag soak.
package soak
