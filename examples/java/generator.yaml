generatorName: java
library: native
outputDir: client
globalProperties: {apiDocs: false, modelDocs: false, apiTests: false, modelTests: false}
additionalProperties:
  invokerPackage: annotate
  apiPackage: annotate.api
  modelPackage: annotate.model
  groupId: annotate
  artifactId: annotate-client
  # Otherwise a list that you never set is sent as [], and a rename wipes the tags.
  containerDefaultToNull: true
  # Later releases add values. Without this, such a reply is an error.
  enumUnknownDefaultCase: true
  # Only Maven has the library that this needs. With it, a setter given null sends null.
  openApiNullable: false
