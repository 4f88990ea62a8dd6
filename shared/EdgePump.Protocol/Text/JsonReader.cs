namespace EdgePump.Protocol
{
    /// <summary>
    /// A recursive-descent parser for one JSON object, within fixed limits on depth and size. It reports a fault as
    /// text, since throwing is slow on a board.
    /// </summary>
    public sealed class JsonReader
    {
        public const int MaxDepth = 4;
        public const int MaxMembers = 256;

        // Each value costs a board about 100 bytes while a message is handled.
        private const int MaxValues = 320;

        private readonly byte[] _json;
        private int _position;
        private int _values;

        public JsonReader(byte[] json) => _json = json;

        /// <summary>Why <see cref="ReadObject"/> returned null, with the place.</summary>
        public string? Error { get; private set; }

        public JsonValue? ReadObject()
        {
            _position = Utf8.SkipByteOrderMark(_json);
            if (Peek() != '{')
            {
                return Fail("expected a JSON object");
            }

            JsonValue? root = ReadValue(1);
            return root != null && Peek() >= 0 ? Fail("unexpected text after the JSON object") : root;
        }

        private JsonValue? ReadValue(int depth)
        {
            _values++;
            if (_values > MaxValues)
            {
                return Fail("too many values");
            }

            return Peek() switch
            {
                '{' => ReadChildren(JsonKind.Members, '}', depth),
                '[' => ReadChildren(JsonKind.List, ']', depth),
                '"' => ReadText() is { } text ? new JsonValue(JsonKind.Text) { Text = text } : null,
                't' => ReadWord("true", JsonKind.Flag, 1),
                'f' => ReadWord("false", JsonKind.Flag, 0),
                'n' => ReadWord("null", JsonKind.Null, double.NaN),
                _ => ReadNumber(),
            };
        }

        private JsonValue? ReadChildren(JsonKind kind, char closer, int depth)
        {
            if (depth > MaxDepth)
            {
                return Fail("nested too deeply");
            }

            _position++;
            var parent = new JsonValue(kind);
            JsonValue? last = null;
            for (int count = 0; !Take(closer); count++)
            {
                if (count > 0 && !Take(','))
                {
                    return Fail(kind == JsonKind.List ? "expected ',' or ']'" : "expected ',' or '}'");
                }

                if (count == MaxMembers)
                {
                    return Fail("too many members");
                }

                JsonValue? child = kind == JsonKind.List ? ReadValue(depth + 1) : ReadMember(parent, depth);
                if (child == null)
                {
                    return null;
                }

                if (last == null)
                {
                    parent.First = child;
                }
                else
                {
                    last.Next = child;
                }

                last = child;
            }

            return parent;
        }

        private JsonValue? ReadMember(JsonValue parent, int depth)
        {
            string? name = Peek() == '"' ? ReadText() : null;
            if (name == null || !Take(':'))
            {
                return Fail("expected a key in double quotes and ':'");
            }

            JsonValue? member = parent.Member(name) == null ? ReadValue(depth + 1) : Fail("a key is repeated");
            if (member != null)
            {
                member.Name = name;
            }

            return member;
        }

        private string? ReadText()
        {
            _position++;
            int end = _position;
            while (end < _json.Length && _json[end] != '"')
            {
                end += _json[end] == '\\' ? 2 : 1;
            }

            if (end >= _json.Length)
            {
                Fail("a text has no closing quote");
                return null;
            }

            var characters = new char[end - _position];
            int length = 0;
            while (_position < end)
            {
                int code = ReadCharacter(end);
                if (code < 0)
                {
                    Fail("a text holds a control character or a bad escape");
                    return null;
                }

                characters[length] = Utf8.Sanitize(code);
                length++;
            }

            _position++;
            return length == 0 ? "" : new string(characters, 0, length);
        }

        // The next character of a text, or -1 for a control character or a bad escape.
        private int ReadCharacter(int end)
        {
            if (_json[_position] == '\\')
            {
                return ReadEscape(end);
            }

            return _json[_position] < ' ' ? -1 : Utf8.Next(_json, ref _position, end);
        }

        private int ReadEscape(int end)
        {
            int letter = _json[_position + 1];
            _position += 2;
            return letter switch
            {
                '"' or '\\' or '/' => letter,
                'b' => '\b',
                'f' => '\f',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'u' when _position + 4 <= end => ReadHex(),
                _ => -1,
            };
        }

        private int ReadHex()
        {
            int code = 0;
            for (int i = 0; i < 4; i++)
            {
                int digit = _json[_position];
                _position++;
                if (digit is not ((>= '0' and <= '9') or (>= 'a' and <= 'f') or (>= 'A' and <= 'F')))
                {
                    return -1;
                }

                code = (code << 4) | (digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10);
            }

            return code;
        }

        private JsonValue? ReadWord(string word, JsonKind kind, double number)
        {
            for (int i = 0; i < word.Length; i++, _position++)
            {
                if (_position >= _json.Length || _json[_position] != word[i])
                {
                    return Fail("expected a value");
                }
            }

            return new JsonValue(kind) { Number = number };
        }

        private JsonValue? ReadNumber()
        {
            int end = _position;
            while (end < _json.Length && (int)_json[end] is (>= '0' and <= '9') or '-' or '+' or '.' or 'e' or 'E')
            {
                end++;
            }

            double number = NumberText.Parse(_json, _position, end);
            if (double.IsNaN(number))
            {
                return Fail(end == _position ? "expected a value" : "a number is malformed or too large");
            }

            _position = end;
            return new JsonValue(JsonKind.Number) { Number = number };
        }

        private bool Take(char expected)
        {
            bool found = Peek() == expected;
            _position += found ? 1 : 0;
            return found;
        }

        // Skips white space. Returns the next byte without taking it, or -1 at the end.
        private int Peek()
        {
            for (; _position < _json.Length; _position++)
            {
                int next = _json[_position];
                if (next is not (' ' or '\t' or '\r' or '\n'))
                {
                    return next;
                }
            }

            return -1;
        }

        private JsonValue? Fail(string cause)
        {
            Error ??= cause + " at byte " + NumberText.Format(_position + 1);
            return null;
        }
    }
}
