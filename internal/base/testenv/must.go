package testenv

// Must returns the value of a step that only prepares a test, and panics if the step failed.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
