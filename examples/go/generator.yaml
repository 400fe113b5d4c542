generatorName: go
outputDir: client
globalProperties: {apiDocs: false, modelDocs: false, apiTests: false, modelTests: false}
additionalProperties:
  packageName: annotate
  # The client is a package of your module, and needs only the standard library.
  withGoMod: false
  # Later releases add fields and values. Without these two, such a reply is an error.
  disallowAdditionalPropertiesIfNotPresent: false
  enumUnknownDefaultCase: true
  # Enums share values, whose constants would have the same name.
  enumClassPrefix: true
# A model named `NewThing` would have the name of the constructor of `Thing`.
modelNameMappings:
  NewApiKey: CreatedApiKey
