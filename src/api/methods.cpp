#include "lovasz/methods.hpp"

#include "plan/registry.hpp"

namespace lovasz {

std::vector<MethodInfo> method_list() {
  std::vector<MethodInfo> list;
  for (const methods::Method* method : plan::registry()) {
    MethodInfo info{std::string(method->name), std::string(method->suits),
                    std::string(method->paper)};
    for (const plan::Question question : plan::kQuestions) {
      const methods::Service service = method->service(question);
      if (service.prepare == nullptr) continue;
      info.guarantees[plan::name_of(question)] = plan::name_of(service.guarantee);
      if (plan::is_automatic(*method, question))
        info.automatic.emplace_back(plan::name_of(question));
    }
    for (const std::string_view option : method->options) {
      if (!option.empty()) info.options.emplace_back(option);
    }
    info.projects = method->projects;
    list.push_back(std::move(info));
  }
  return list;
}

}  // namespace lovasz
