#include "io/text/xml.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace reckon {
namespace {

constexpr std::size_t longest_document = std::size_t{1} << 30;
constexpr int deepest = 100;

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

// pugixml walks without recursion.
class Visitor : public pugi::xml_tree_walker {
 public:
  explicit Visitor(std::function<void(Xml::Element, int)> visit) : visit_(std::move(visit)) {}
  bool for_each(pugi::xml_node& node) override {
    visit_(node, depth());
    return true;
  }

 private:
  std::function<void(Xml::Element, int)> visit_;
};

std::string declared_encoding(std::string_view head) {
  pugi::xml_document prolog;
  prolog.load_buffer(head.data(), head.find('>') + 1, pugi::parse_declaration, pugi::encoding_utf8);
  return prolog.child("xml").attribute("encoding").value();
}

// Some versions of pyAgrum write a comment as <!- ... ->, which is no XML.
void blank_one_dash_comments(std::string& text) {
  for (std::size_t at = 0; (at = text.find("<!", at)) != std::string::npos;) {
    const std::string_view rest = std::string_view(text).substr(at + 2);
    const std::string_view close = rest.starts_with("--")        ? "-->"
                                   : rest.starts_with('-')       ? "->"
                                   : rest.starts_with("[CDATA[") ? "]]>"
                                                                 : ">";
    std::size_t end = text.find(close, at + 2);
    if (end == std::string::npos) return;
    end += close.size();
    // Markup inside means that its own end is missing.
    if (close == "->" && text.find('<', at + 1) >= end)
      std::replace_if(
          &text[at], &text[end], [](char c) { return c != '\n'; }, ' ');
    at = end;
  }
}

}  // namespace

Xml::Xml(TextSource& source, std::string_view root_name)
    : source_(source), text_(source.rest(longest_document, declared_encoding(source.head()))) {
  for (std::size_t at = 0; (at = text_.find('\n', at)) != std::string::npos; ++at) {
    line_ends_.push_back(static_cast<std::ptrdiff_t>(at));
  }
  blank_one_dash_comments(text_);
  const pugi::xml_parse_result parsed = document_.load_buffer_inplace(
      text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) {
    source.fail_at(line_at(parsed.offset), fmt::format("the XML is damaged or cut short: {}",
                                                       lower_case(parsed.description())));
  }
  if (!is_named(root(), root_name)) {
    fail(root(),
         fmt::format("expected the element {}, not {}", quote(root_name), quote(root().name())));
  }
  if (const Element second = root().next_sibling(); second.type() == pugi::node_element) {
    fail(second, "a second document starts here");
  }
  Visitor limit([&](Element element, int depth) {
    if (depth > deepest) {
      fail(element, fmt::format("elements are nested deeper than the limit of {}", deepest));
    }
  });
  document_.traverse(limit);
}

Xml::Element Xml::only_child(Element parent, std::string_view name) const {
  const std::vector<Element> found = children(parent, name);
  if (found.empty())
    fail(parent, fmt::format("{} has no element {}", quote(parent.name()), quote(name)));
  if (found.size() > 1)
    fail(found[1], fmt::format("this is a second {}, and there may be only one", quote(name)));
  return found[0];
}

long Xml::line_at(std::ptrdiff_t offset) const {
  return 1 + (std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin());
}

bool is_named(Xml::Element element, std::string_view name) {
  return element.type() == pugi::node_element && same_word(local_name(element.name()), name);
}

std::vector<Xml::Element> children(Xml::Element parent, std::string_view name) {
  std::vector<Xml::Element> found;
  for (const Xml::Element element : parent) {
    if (is_named(element, name)) found.push_back(element);
  }
  return found;
}

Xml::Element child(Xml::Element parent, std::string_view name) {
  return parent.find_child([&](Xml::Element element) { return is_named(element, name); });
}

std::vector<Xml::Element> descendants(Xml::Element parent, std::string_view name) {
  std::vector<Xml::Element> found;
  Visitor collect([&](Xml::Element element, int /*depth*/) {
    if (is_named(element, name)) found.push_back(element);
  });
  parent.traverse(collect);
  return found;
}

std::string_view attribute(Xml::Element element, const char* name) {
  if (const pugi::xml_attribute exact = element.attribute(name)) return exact.value();
  return element
      .find_attribute([&](pugi::xml_attribute one) { return same_word(one.name(), name); })
      .value();
}

std::string text_of(Xml::Element element) {
  std::string text;
  for (const Xml::Element part : element) (text += part.value()) += ' ';
  return std::string(trim(text));
}

std::string without_entities(std::string text) {
  if (text.find('&') == std::string::npos || text.find('<') != std::string::npos) return text;
  pugi::xml_document document;
  document.load_string(text.c_str(), pugi::parse_escapes | pugi::parse_fragment);
  return document.first_child().value();
}

std::string xml_root_name(std::string_view head) {
  if (!head.starts_with('<')) return {};
  for (std::size_t at = 0; (at = head.find('<', at)) < head.size() - 1; ++at) {
    const std::string_view tag = head.substr(at + 1);
    if (tag.starts_with("!--")) {
      at = head.find("-->", at);
      if (at == std::string_view::npos) break;
    } else if (tag[0] != '?' && tag[0] != '!') {
      return lower_case(local_name(tag.substr(0, tag.find_first_of(" \t\n/>"))));
    }
  }
  return {};
}

}  // namespace reckon
