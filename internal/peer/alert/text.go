package alert

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// NoLanguage as the second language sends only the first.
const NoLanguage = "none"

// languages picks the blocks of the first and the second language.
func (p *planner) languages() (first, second []block, err error) {
	infos := p.alert.Infos
	if len(infos) > maxInfos {
		return nil, nil, fmt.Errorf("the alert has %d <info> blocks, and the limit is %d", len(infos), maxInfos)
	} else if p.Info < 0 || p.Info > len(infos) {
		return nil, nil, fmt.Errorf("there is no <info> %d: the alert has %d", p.Info, len(infos))
	} else if p.Info > 0 {
		return []block{{infos[p.Info-1], p.Info}}, nil, nil
	}
	var tags []string
	byTag := map[string][]block{}
	for i, info := range infos {
		tag := strings.ToLower(info.Language)
		if byTag[tag] == nil {
			tags = append(tags, tag)
		}
		byTag[tag] = append(byTag[tag], block{info, i + 1})
	}
	firstTag, err := findLanguage(tags, cmp.Or(p.Language, tags[0]))
	if err != nil && p.Text == "" && !p.Standing {
		return nil, nil, err
	}
	firstTag, secondTag := cmp.Or(firstTag, tags[0]), ""
	wanted := p.SecondLanguage != NoLanguage && p.Text == ""
	if wanted && p.SecondLanguage != "" {
		if secondTag, err = findLanguage(tags, p.SecondLanguage); secondTag == firstTag {
			secondTag, err = "", fmt.Errorf("%s cannot be both the first and the second language", firstTag)
		}
		if err != nil && !p.Standing {
			return nil, nil, err
		}
	}
	if i := slices.IndexFunc(tags, func(tag string) bool { return primary(tag) != primary(firstTag) }); wanted && secondTag == "" && i >= 0 {
		secondTag = tags[i]
	}
	if rest := slices.DeleteFunc(tags, func(tag string) bool { return tag == firstTag || tag == secondTag }); len(rest) > 0 {
		p.omit("language", "not sent: %s; a broadcast has at most two, which --language and --second-language pick", strings.Join(rest, ", "))
	}
	return byTag[firstTag], byTag[secondTag], nil
}

// findLanguage takes a whole tag, such as fr-CA, or its first part.
func findLanguage(tags []string, wanted string) (string, error) {
	wanted = strings.ToLower(wanted)
	if slices.Contains(tags, wanted) {
		return wanted, nil
	} else if i := slices.IndexFunc(tags, func(tag string) bool { return primary(tag) == wanted }); i >= 0 {
		return tags[i], nil
	}
	return "", input.Mistake("the alert has no text in "+input.Quote(wanted), "it has "+input.Quote(strings.Join(tags, ", ")))
}

func primary(tag string) string {
	language, _, _ := strings.Cut(strings.ToLower(tag), "-")
	return language
}

// passage is a part of an alert's text, with the name of its element.
type passage struct{ element, text string }

// phoneParameters hold a text that was written for phones, in the profiles of
// the United States and Canada. The longest comes first.
var phoneParameters = [...]string{"CMAMlongtext", "layer:SOREM:2.0:WirelessText", "CMAMtext"}

var lineBreakTag = regexp.MustCompile(`(?i)<br\s*/?>`)

// wording is what a block has to say, without the line breaks of its layout.
func wording(b block) (passages []passage) {
	add := func(element, text string) {
		text = strings.Join(strings.Fields(lineBreakTag.ReplaceAllString(norm.NFC.String(text), " ")), " ")
		if text != "" && !slices.ContainsFunc(passages, func(p passage) bool { return p.text == text }) {
			passages = append(passages, passage{element, text})
		}
	}
	for _, name := range phoneParameters {
		for _, v := range b.Parameters {
			if strings.EqualFold(v.Name, name) && len(passages) == 0 {
				add("parameter "+name, v.Value)
			}
		}
	}
	if len(passages) == 0 {
		add("headline", b.Headline)
		add("description", b.Description)
		add("instruction", b.Instruction)
	}
	if len(passages) == 0 {
		add("event", b.Event)
	}
	return passages
}

// text makes a block's text fit by leaving out whole passages, since half a
// sentence may say the opposite. What people should do is the last to go.
func (p *planner) text(b block) (string, cbs.Options, error) {
	options := cbs.Options{Coding: p.Coding, Language: primary(b.Language)}
	if p.Text != "" {
		options.Language = primary(p.Language)
		p.say("text", "as given, in place of the alert's")
		return p.Text, options, nil
	}
	if len(options.Language) != 2 || strings.Trim(options.Language, "abcdefghijklmnopqrstuvwxyz") != "" {
		options.Language = "" // the coding scheme has room for two letters
	}
	all := wording(b)
	var whyNotAll error
	for _, without := range [][]string{nil, {"description"}, {"description", "headline"}, {"instruction"}, {"instruction", "description"}, {"instruction", "headline"}} {
		var kept, left, texts []string
		for _, passage := range all {
			if slices.Contains(without, passage.element) {
				left = append(left, passage.element)
			} else {
				kept, texts = append(kept, passage.element), append(texts, passage.text)
			}
		}
		whole := strings.Join(texts, "\n")
		text := strings.Map(inUCS2, whole)
		dropped := text != whole
		if plain := plainPunctuation.Replace(text); p.Coding != cbs.UCS2 && isGSM7(plain, options) {
			text = plain
		}
		_, _, err := cbs.Encode(text, options)
		if whyNotAll = cmp.Or(whyNotAll, err); err != nil {
			continue
		}
		if p.say("text", "%s, from the %s", b.Language, strings.Join(kept, " and the ")); left != nil {
			p.omit("text", "%s goes without its %s, because %s", b.Language, strings.Join(left, " and its "), strings.TrimSuffix(whyNotAll.Error(), ": shorten it"))
		}
		if dropped {
			p.omit("text", "%s goes without the characters that UCS-2 lacks, such as emoji", b.Language)
		}
		return text, options, nil
	}
	return "", options, input.Mistake("no passage of the alert can be broadcast: "+whyNotAll.Error(), "give --text")
}

// plainPunctuation keeps a curly quote from forcing UCS-2, which more than halves
// the room for a text.
var plainPunctuation = strings.NewReplacer("‘", "'", "’", "'", "“", `"`, "”", `"`, "„", `"`, "–", "-", "—", "-", "…", "...")

func isGSM7(text string, options cbs.Options) bool {
	options.Coding = cbs.GSM7
	_, _, err := cbs.Encode(text, options)
	return err == nil
}

func inUCS2(r rune) rune {
	if r > 0xffff {
		return -1
	}
	return r
}
