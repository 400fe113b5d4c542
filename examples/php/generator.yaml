generatorName: php
outputDir: client
globalProperties: {apiDocs: false, modelDocs: false, apiTests: false, modelTests: false}
additionalProperties:
  invokerPackage: Annotate
  composerPackageName: annotate/client
  # Later releases add values. Without this, such a reply is an error.
  enumUnknownDefaultCase: true
