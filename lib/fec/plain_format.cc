// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/plain_format.h"

#include "fec/code_library.h"
#include "support/check.h"

namespace gr::aofdm::fec {

plain_format::plain_format(const std::string& name, int sent_bits)
    : code(load_code(name)),
      matching{ false, sent_bits == 0 },
      whole{ code->k(),
             sent_bits ? in_range("sent_bits", sent_bits, code->k() + 1, 8.0 * code->n())
                       : code->n() }
{
}

std::vector<codeword_format> plain_format::words_for_message(size_t bits) const
{
    std::vector<codeword_format> words(bits / whole.message_bits, whole);
    if (const auto rest = static_cast<int>(bits % whole.message_bits))
        words.push_back({ rest, rest + whole.sent_bits - whole.message_bits });
    return words;
}

std::vector<codeword_format> plain_format::words_for_sent(size_t bits) const
{
    const size_t parity = whole.sent_bits - whole.message_bits,
                 rest = bits % whole.sent_bits;
    if (rest > 0 && rest <= parity)
        refuse("its last codeword has ",
               rest,
               " soft bits, and needs ",
               parity + 1,
               "..",
               whole.sent_bits);
    return words_for_message(bits / whole.sent_bits * whole.message_bits +
                             (rest ? rest - parity : 0));
}

} // namespace gr::aofdm::fec
