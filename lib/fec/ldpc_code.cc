// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ldpc_code.h"

#include "fec/wifi_codes.h"
#include "support/check.h"

namespace gr::aofdm::fec {

const std::vector<std::string>& code_names()
{
    static const auto names = [] {
        std::vector<std::string> all;
        for (const auto& code : wifi_codes())
            all.push_back(code.name);
        return all;
    }();
    return names;
}

code_ptr load_code(const std::string& name)
{
    for (const auto& code : wifi_codes())
        if (code.name == name)
            return { code_ptr(), &code }; // The table is static: nobody owns it.
    refuse("code '", name, "' is unknown; choose from ", names_in(wifi_codes()));
}

} // namespace gr::aofdm::fec
