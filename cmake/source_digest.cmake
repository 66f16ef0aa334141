# Run with -P. Writes OUTPUT, which defines source_digest(), from the files that the file LIST names.
file(STRINGS "${LIST}" sources ENCODING UTF-8)
foreach(source ${sources})
  file(MD5 "${source}" digest)
  string(APPEND digests ${digest})
endforeach()
string(MD5 digest "${digests}")
string(SUBSTRING ${digest} 0 12 digest)
file(WRITE "${OUTPUT}" "#include \"cavistat/core/source_digest.hpp\"

std::string_view cavistat::source_digest() { return \"${digest}\"; }
")
