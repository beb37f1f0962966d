package config_test

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/invopop/jsonschema"
	"github.com/pelletier/go-toml/v2"
	"github.com/xeipuuv/gojsonschema"

	"masklint/engine/masking"
	"masklint/internal/present/finding"
	"masklint/internal/project/config"
	"masklint/internal/testing/testkit"
)

var update = flag.Bool("update", false, "write masklint.schema.json")

var schemaPath = testkit.Path("masklint.schema.json")

func TestSchemaFollowsTheCode(t *testing.T) {
	reflector := jsonschema.Reflector{FieldNameTag: "toml", RequiredFromJSONSchemaTags: true, Anonymous: true, DoNotReference: true}
	testkit.Must(t, reflector.AddGoComments("masklint/internal/project/config", ".", jsonschema.WithFullComment()))
	schema := reflector.Reflect(&config.Config{})
	schema.Version, schema.Description = "http://json-schema.org/draft-07/schema#", "The configuration of masklint."
	for key, values := range map[[2]string][]string{
		{"target", "model"}: masking.ModelNames, {"target", "notion"}: masking.NotionNames, {"target", "profile"}: config.ProfileNames, {"waiver", "rule"}: finding.Rules,
	} {
		property := schema.Properties.Value(key[0]).Items.Properties.Value(key[1])
		for _, value := range values {
			property.Enum = append(property.Enum, value)
		}
	}
	text, err := json.MarshalIndent(schema, "", "  ")
	if testkit.Must(t, err); *update {
		testkit.Must(t, os.WriteFile(schemaPath, append(text, '\n'), 0o644))
	}
	if testkit.Read(t, schemaPath) != string(text)+"\n" {
		t.Error("the schema is out of date: go test ./internal/project/config -update")
	}
}

func TestSchemaAcceptsTheExamplesAlone(t *testing.T) {
	valid := func(text string) bool {
		var document any
		testkit.Must(t, toml.Unmarshal([]byte(text), &document))
		result, err := gojsonschema.Validate(gojsonschema.NewStringLoader(testkit.Read(t, schemaPath)), gojsonschema.NewGoLoader(document))
		testkit.Must(t, err)
		return result.Valid()
	}
	paths, err := filepath.Glob(testkit.Path("examples", "*", config.FileName))
	testkit.Must(t, err)
	for _, path := range paths {
		if !valid(testkit.Read(t, path)) {
			t.Error("refused:", path)
		}
	}
	for _, text := range []string{``, `target = [{ top = "d", radnom = [] }]`, `target = [{ top = "d", model = "robust" }]`} {
		if valid(text) {
			t.Error("accepted:", text)
		}
	}
}
