// `rel convert`: a model in the other of its two formats.
#include <fmt/core.h>

#include "compiler/sema/export/open_psa.h"
#include "compiler/syntax/open_psa/reader.h"
#include "compiler/syntax/unparse.h"
#include "runtime/session/session.h"

namespace rel::session {

std::string Session::convert(std::string_view format) {
  std::string text;
  guarded(jit::Stage::check, [&] {
    if (format == "xml") {
      text = to_open_psa(context_, own_queries_);
      return;
    }
    if (format != "rel") syntax::fail({}, fmt::format("there is no format {}", format), "choose rel or xml");
    if (!settings_.empty())
      syntax::fail({}, "a conversion to Rel takes no settings", "change the params in the new file");
    for (const auto& file : context_.files) {
      // What is not a page, such as an expression, has a name in angle brackets.
      if (syntax::open_psa::is_xml(file->source->text())) {
        text = unparse(*file);
      } else if (!file->source->is_library() && !file->source->name().starts_with('<')) {
        syntax::fail({}, fmt::format("{} is in Rel already", file->source->name()),
                     "convert it to a .xml file");
      }
    }
    if (text.empty()) syntax::fail({}, "the model is in Rel already", "convert it to a .xml file");
  });
  return text;
}

}  // namespace rel::session
