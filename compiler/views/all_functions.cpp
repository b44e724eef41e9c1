#include "compiler/views/all_functions.h"

#include <algorithm>

namespace rel::sema {

// One for each file of functions.
void add_mathematics(std::vector<Builtin>& table);
void add_list_functions(std::vector<Builtin>& table);
void add_gates(std::vector<Builtin>& table);
void add_dynamic_gates(std::vector<Builtin>& table);
void add_laws(std::vector<Builtin>& table);
void add_measures(std::vector<Builtin>& table);
void add_sensitivity(std::vector<Builtin>& table);
void add_importance(std::vector<Builtin>& table);
void add_phases(std::vector<Builtin>& table);
void add_read(std::vector<Builtin>& table);
void add_table_functions(std::vector<Builtin>& table);
void add_text_functions(std::vector<Builtin>& table);
void add_minimal_sets(std::vector<Builtin>& table);
void add_cause_models(std::vector<Builtin>& table);
void add_solve(std::vector<Builtin>& table);
void add_uncertainty(std::vector<Builtin>& table);
void add_composed_laws(std::vector<Builtin>& table);
void add_fmea(std::vector<Builtin>& table);
void add_availability(std::vector<Builtin>& table);
void add_simulate(std::vector<Builtin>& table);
void add_bounds(std::vector<Builtin>& table);
void add_connections(std::vector<Builtin>& table);
void add_life_tests(std::vector<Builtin>& table);
void add_fit(std::vector<Builtin>& table);
void add_confidence(std::vector<Builtin>& table);
void add_histories(std::vector<Builtin>& table);
void add_strength(std::vector<Builtin>& table);
void add_pictures(std::vector<Builtin>& table);
void add_tree_functions(std::vector<Builtin>& table);
void add_sequences(std::vector<Builtin>& table);
void add_ranges(std::vector<Builtin>& table);
void add_allocate(std::vector<Builtin>& table);

const std::vector<Builtin>& all_functions() {
  static const std::vector<Builtin> table = [] {
    std::vector<Builtin> all;
    for (const auto add :
         {add_mathematics,  add_list_functions, add_gates,           add_laws,           add_measures,
          add_sensitivity,  add_importance,     add_phases,          add_read,           add_minimal_sets,
          add_cause_models, add_solve,          add_uncertainty,     add_composed_laws,  add_fmea,
          add_availability, add_simulate,       add_connections,     add_life_tests,     add_fit,
          add_strength,     add_pictures,       add_table_functions, add_text_functions, add_tree_functions,
          add_sequences,    add_bounds,         add_ranges,          add_allocate,       add_dynamic_gates,
          add_confidence,   add_histories})
      add(all);
    std::ranges::stable_sort(all, {}, &Builtin::name);
    return all;
  }();
  return table;
}

}  // namespace rel::sema
