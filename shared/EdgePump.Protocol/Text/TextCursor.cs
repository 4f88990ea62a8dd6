namespace EdgePump.Protocol
{
    /// <summary>
    /// Reads through a short parameter text, such as a schedule, from left to right. Each Take method consumes what it
    /// returns.
    /// </summary>
    internal sealed class TextCursor
    {
        private readonly string _text;
        private int _position;

        public TextCursor(string text) => _text = text;

        public bool AtEnd => _position >= _text.Length;

        public char Next => AtEnd ? '\0' : _text[_position];

        public bool Take(char expected)
        {
            bool found = !AtEnd && Next == expected;
            _position += found ? 1 : 0;
            return found;
        }

        /// <summary>Takes characters for as long as they are among those given.</summary>
        public string TakeAny(string characters) => TakeWhile(characters, true);

        public string TakeUntil(string characters) => TakeWhile(characters, false);

        /// <summary>
        /// A whole number of up to three digits, or -1 when there is none or it is above the maximum.
        /// </summary>
        public int TakeCount(int max)
        {
            string digits = TakeAny("0123456789");
            int count = digits.Length is >= 1 and <= 3 ? (int)NumberText.Parse(digits) : -1;
            return count <= max ? count : -1;
        }

        private string TakeWhile(string characters, bool among)
        {
            int start = _position;
            while (!AtEnd && IsAmong(characters, Next) == among)
            {
                _position++;
            }

            return _position == start ? "" : _text.Substring(start, _position - start);
        }

        private static bool IsAmong(string characters, char character)
        {
            for (int i = 0; i < characters.Length; i++)
            {
                if (characters[i] == character)
                {
                    return true;
                }
            }

            return false;
        }
    }
}
