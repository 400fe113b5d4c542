# The generator has no option for these faults of its uploads.
# A file's name is sent in ASCII and the fields in Latin-1, with `?` for every other letter.
s/MultipartEntityBuilder\.create()/&.setMode(org.apache.http.entity.mime.HttpMultipartMode.RFC6532)/
s/\(addTextBody(.*\));/\1, org.apache.http.entity.ContentType.create("text\/plain", "UTF-8"));/
# An optional list that is null throws a NullPointerException.
s/for (int i=0; i < \([A-Za-z]*\)\.size()/for (int i=0; \1 != null \&\& i < \1.size()/
