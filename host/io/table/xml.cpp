#include "cavistat/io/table/xml.hpp"

#include <expat.h>

#include <exception>
#include <memory>
#include <new>

#include "cavistat/core/error.hpp"

namespace cavistat::io {
namespace {

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

struct XmlSession {
  XML_Parser parser;
  XmlVisitor& visitor;
  std::exception_ptr failure;
};

/// An exception must not pass through C.
template <class Call>
void relay(void* data, Call call) {
  auto& session = *static_cast<XmlSession*>(data);
  try {
    if (!session.failure) call(session.visitor);
  } catch (...) {
    session.failure = std::current_exception();
    XML_StopParser(session.parser, XML_FALSE);
  }
}

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == name) return pair[1];
  }
  return {};
}

void read_xml(const Pieces& pieces, const std::string& file, XmlVisitor& visitor) {
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(XML_ParserCreate(nullptr), XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XmlSession session{parser.get(), visitor, nullptr};
  XML_SetUserData(parser.get(), &session);
  XML_SetElementHandler(
      parser.get(),
      [](void* data, const char* name, const char** attributes) {
        relay(data, [&](XmlVisitor& target) { target.open(local_name(name), XmlAttributes(attributes)); });
      },
      [](void* data, const char* name) { relay(data, [&](XmlVisitor& target) { target.close(local_name(name)); }); });
  XML_SetCharacterDataHandler(parser.get(), [](void* data, const char* text, int length) {
    relay(data, [&](XmlVisitor& target) { target.text({text, static_cast<std::size_t>(length)}); });
  });
  XML_SetStartDoctypeDeclHandler(parser.get(), [](void* data, const char*, const char*, const char*, int) {
    XML_StopParser(static_cast<XmlSession*>(data)->parser, XML_FALSE);
  });
  for (bool last = false; !last;) {
    const std::string_view piece = pieces();
    last = piece.empty();
    if (XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), last ? 1 : 0) == XML_STATUS_OK) continue;
    if (session.failure) std::rethrow_exception(session.failure);
    throw InputError(file, std::string("the workbook is damaged: ") + XML_ErrorString(XML_GetErrorCode(parser.get())));
  }
}

}  // namespace cavistat::io
