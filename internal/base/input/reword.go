package input

import "regexp"

// rewordings puts the messages of Go's libraries in a user's words, in this
// order. The system's own phrases, such as "permission denied", stay.
var rewordings = []struct{ pattern, words string }{
	{`\b(?:Get|Post|Put|Delete|Head) "[^"]*": `, ""},
	{`(?:(?:dial|listen) (?:tcp|udp|ip)\w*: )?lookup (\S+?)(?: on \S+)?: (?:dial|read|write) udp[^;)]*`, "cannot find the host $1: no name server answers"},
	{`(?:(?:dial|listen) (?:tcp|udp|ip)\w*: )?lookup (?:tcp|udp)/(\S*): unknown port`, "$1 is not a port"},
	{`(?:(?:dial|listen) (?:tcp|udp|ip)\w*: )?lookup (\S+?)(?: on \S+)?: `, "cannot find the host $1: "},
	{`(?:(?:dial|listen) (?:tcp|udp)\w*: )?address (\S+): invalid port`, "$1 is not a port"},
	{`(?:(?:dial|listen) (?:tcp|udp)\w*: )?address (\S+): (?:missing port|too many colons|missing ']') in address`, "$1 is not HOST:PORT"},
	{`(?:cannot listen(?: on \S+)?: )?listen (?:tcp|udp|ip|sctp)[\w:]* (\S+): (?:bind: |socket: |listen: )?`, "cannot listen on $1: "},
	{`dial (?:tcp|udp|ip|sctp)[\w:]* (?:\S+->)?(\S+): (?:connect: |socket: |bind: )?`, "cannot connect to $1: "},
	{`(?:read|write) (?:tcp|udp)\w* \S+->(\S+): (?:read: |write: )?`, "the connection to $1 failed: "},
	{`: (?:connect|bind|socket|sendto|recvfrom|setsockopt): `, ": "},
	{`unsupported protocol scheme (".*?")`, "the scheme is $1, not http or https"},
	{`(^|: |\()(open|read|write|close|remove) (\S+): (no such file|permission denied|is a directory|not a directory|no space left|read-only file|file name too long|file too large|broken pipe|too many|input/output|bad file)`, "${1}cannot $2 $3: $4"},
	{`context deadline exceeded(?: \(Client\.Timeout[^)]*\))?|i/o timeout`, "no answer came in time"},
	{`context canceled`, "interrupted"},
	{`json: cannot unmarshal (\w+)[^;]*? into Go struct field \w*\.?(\S*) of type [\w.*\[\]]+`, "the field $2 cannot hold this $1"},
	{`json: cannot unmarshal (\w+)[^;]*? into Go value of type [\w.*\[\]]+`, "a JSON $1 is not what belongs here"},
	{`json: unknown field`, "unknown field"},
	{`invalid character ('.+?') (?:looking for beginning of (?:value|object key string)|after (?:top-level value|object key(?::value pair)?|array element)|in (?:string|numeric) literal|in literal \w+ \(expecting '.'\))`, "$1 is not valid JSON there"},
	{`unexpected end of JSON input|unexpected EOF`, "the data ends too early"},
	{`(: |\()EOF\b`, "${1}the data ends too early"},
	{`strconv\.\w+: parsing (".*?"): invalid syntax`, "$1 is not a number"},
	{`strconv\.\w+: parsing (".*?"): value out of range`, "$1 is out of range"},
	{`time: (?:invalid|missing unit in|unknown unit ".*?" in) duration (".*?")`, "$1 is not a duration such as 500ms or 1m30s"},
	{`parsing time (".*?")(?: as ".*?": cannot parse ".*?" as ".*?"|: [\w ]+ out of range)`, "$1 is not a time such as 2030-01-31T12:00:00Z"},
	{`\bparse (".*?"): `, "$1 is not a URL: "},
	{`(^|: |\()(?:(?:net/http|net/url|http2?|tls|x509): )+`, "$1"},
}

// Reword returns an error's message without the wording of Go's libraries. It
// works on the text because many errors keep only the text of their cause.
func Reword(message string) string {
	for _, r := range rewordings {
		// Compiled here, since a process rewords few messages and most reword none.
		message = regexp.MustCompile(r.pattern).ReplaceAllString(message, r.words)
	}
	return message
}
