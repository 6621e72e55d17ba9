#pragma once

#include <functional>
#include <pugixml.hpp>
#include <vector>

#include "io/text/text_source.hpp"

namespace reckon {

/// A parsed document that can still name the line of an element.
class Xml {
 public:
  using Element = pugi::xml_node;

  /// Fails unless the outermost element is called `root`.
  Xml(TextSource& source, std::string_view root);

  [[nodiscard]] Element root() const { return document_.document_element(); }
  /// Fails unless there is exactly one.
  [[nodiscard]] Element only_child(Element parent, std::string_view name) const;
  [[nodiscard]] long line(Element element) const { return line_at(element.offset_debug()); }
  [[noreturn]] void fail(Element element, std::string_view cause) const {
    source_.fail_at(line(element), cause);
  }

 private:
  [[nodiscard]] long line_at(std::ptrdiff_t offset) const;

  TextSource& source_;
  std::string text_;
  std::vector<std::ptrdiff_t> line_ends_;
  pugi::xml_document document_;
};

// Names match whatever their letter case and namespace prefix.
bool is_named(Xml::Element element, std::string_view name);
std::vector<Xml::Element> children(Xml::Element parent, std::string_view name);
/// The first such child, or a null element.
Xml::Element child(Xml::Element parent, std::string_view name);
/// Those at any depth, in the document's order.
std::vector<Xml::Element> descendants(Xml::Element parent, std::string_view name);
/// Empty if there is none.
std::string_view attribute(Xml::Element element, const char* name);
/// All the text directly inside, which comments may split, without padding.
std::string text_of(Xml::Element element);

/// With `&amp;`, `&#233;` and the like replaced, as GML needs too.
std::string without_entities(std::string text);

/// The name of the outermost element of a document that starts so, in lower case; or nothing.
std::string xml_root_name(std::string_view head);

}  // namespace reckon
