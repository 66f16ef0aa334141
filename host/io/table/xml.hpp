// A streaming XML reader, through Expat, for the parts of a workbook.
#pragma once

#include <string>
#include <string_view>

#include "cavistat/io/sources/unpacker.hpp"

namespace cavistat::io {

class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}
  /// Empty if there is none of that name.
  [[nodiscard]] std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

/// Names come without their prefix. The calls may throw.
class XmlVisitor {
 public:
  XmlVisitor() = default;
  XmlVisitor(const XmlVisitor&) = delete;
  XmlVisitor& operator=(const XmlVisitor&) = delete;
  virtual ~XmlVisitor() = default;

  virtual void open(std::string_view name, XmlAttributes attributes) = 0;
  virtual void close(std::string_view /*name*/) {}
  virtual void text(std::string_view /*piece*/) {}
};

/// Throws InputError unless the XML is well formed. A document type, whose entities could swell it, is refused too.
void read_xml(const Pieces& pieces, const std::string& file, XmlVisitor& visitor);

}  // namespace cavistat::io
