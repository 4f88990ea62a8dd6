using System;

namespace EdgePump.Protocol
{
    /// <summary>
    /// Writes JSON into a reused buffer, and places the commas. It allocates only when the buffer must grow.
    /// </summary>
    public sealed class JsonWriter
    {
        private const int MaxNumberBytes = 24;
        private const string HexDigits = "0123456789abcdef";

        // The longest that a character can become, as \uXXXX.
        private const int MaxCharacterBytes = 6;

        private byte[] _bytes;
        private int _length;
        private bool _needsComma;

        public JsonWriter(int capacity) => _bytes = new byte[capacity];

        public int Length => _length;

        public JsonWriter Clear()
        {
            _length = 0;
            _needsComma = false;
            return this;
        }

        public JsonWriter BeginObject() => Open('{');

        public JsonWriter EndObject() => Close('}');

        public JsonWriter BeginArray() => Open('[');

        public JsonWriter EndArray() => Close(']');

        public JsonWriter Key(string name)
        {
            Text(name);
            Reserve(1);
            _bytes[_length++] = (byte)':';
            _needsComma = false;
            return this;
        }

        public JsonWriter Null() => Literal("null");

        public JsonWriter Flag(bool value) => Literal(value ? "true" : "false");

        public JsonWriter Text(string? value)
        {
            if (value == null)
            {
                return Null();
            }

            BeginValue((value.Length * MaxCharacterBytes) + 2);
            _bytes[_length++] = (byte)'"';
            Append(value, 0, value.Length);
            _bytes[_length++] = (byte)'"';
            return this;
        }

        /// <summary>
        /// Writes a text in which <c>{0}</c> and <c>{1}</c> stand for the two numbers, to one decimal.
        /// </summary>
        public JsonWriter Text(string pattern, double first, double second)
        {
            BeginValue(1);
            _bytes[_length++] = (byte)'"';
            for (int start = 0; start < pattern.Length;)
            {
                int brace = pattern.IndexOf('{', start);
                bool isNumber = brace >= 0 && brace + 2 < pattern.Length;
                int end = isNumber ? brace : pattern.Length;
                Reserve((end - start) * MaxCharacterBytes);
                Append(pattern, start, end);
                if (isNumber)
                {
                    _needsComma = false;
                    Number(pattern[brace + 1] == '0' ? first : second, 1);
                }

                start = end + "{0}".Length;
            }

            Reserve(1);
            _bytes[_length++] = (byte)'"';
            _needsComma = true;
            return this;
        }

        public JsonWriter WholeNumber(long value) => Digits(value, 0);

        /// <summary>
        /// Rounds to at most that many decimals. NaN, and anything too large to be exact, becomes null.
        /// </summary>
        public JsonWriter Number(double value, int decimals)
        {
            double magnitude = value < 0 ? -value : value;
            if (double.IsNaN(value) || magnitude >= NumberText.ExactLimit)
            {
                return Null();
            }

            double scale = NumberText.PowerOfTen(decimals);
            for (; magnitude * scale >= NumberText.ExactLimit; decimals--)
            {
                scale /= 10;
            }

            long scaled = (long)((magnitude * scale) + 0.5);
            for (; decimals > 0 && scaled % 10 == 0; decimals--)
            {
                scaled /= 10;
            }

            return Digits(value < 0 ? -scaled : scaled, decimals);
        }

        /// <summary>Appends bytes that already are JSON: a value, or members of the open object.</summary>
        public JsonWriter Raw(byte[] json, int offset, int count)
        {
            BeginValue(count);
            Array.Copy(json, offset, _bytes, _length, count);
            _length += count;
            return this;
        }

        public void CopyTo(byte[] target, int offset) => Array.Copy(_bytes, 0, target, offset, _length);

        public byte[] ToBytes()
        {
            var copy = new byte[_length];
            CopyTo(copy, 0);
            return copy;
        }

        public override string ToString() => Utf8.Decode(_bytes, 0, _length);

        private JsonWriter Open(char bracket)
        {
            BeginValue(1);
            _bytes[_length++] = (byte)bracket;
            _needsComma = false;
            return this;
        }

        private JsonWriter Close(char bracket)
        {
            Reserve(1);
            _bytes[_length++] = (byte)bracket;
            _needsComma = true;
            return this;
        }

        private JsonWriter Literal(string word)
        {
            int count = word.Length;
            BeginValue(count);
            for (int i = 0; i < count; i++)
            {
                _bytes[_length++] = (byte)word[i];
            }

            return this;
        }

        // Writes scaled / 10^decimals, from its last digit backwards.
        private JsonWriter Digits(long scaled, int decimals)
        {
            BeginValue(MaxNumberBytes);
            int sign = scaled < 0 ? -1 : 1;
            if (sign < 0)
            {
                _bytes[_length++] = (byte)'-';
            }

            int digits = 1;
            for (long rest = scaled / 10; rest != 0 || digits <= decimals; rest /= 10)
            {
                digits++;
            }

            _length += decimals > 0 ? digits + 1 : digits;
            int position = _length;
            for (int digit = 1; digit <= digits; digit++, scaled /= 10)
            {
                position--;
                _bytes[position] = (byte)('0' + (sign * (int)(scaled % 10)));
                if (digit == decimals)
                {
                    position--;
                    _bytes[position] = (byte)'.';
                }
            }

            return this;
        }

        private void Append(string text, int start, int end)
        {
            for (int i = start; i < end; i++)
            {
                char character = text[i];
                if (character >= ' ' && character <= '~' && character != '"' && character != '\\')
                {
                    _bytes[_length++] = (byte)character;
                }
                else
                {
                    Escape(character);
                }
            }
        }

        private void Escape(char character)
        {
            _bytes[_length++] = (byte)'\\';
            if (character == '"' || character == '\\')
            {
                _bytes[_length++] = (byte)character;
                return;
            }

            _bytes[_length++] = (byte)'u';
            for (int shift = 12; shift >= 0; shift -= 4)
            {
                _bytes[_length++] = (byte)HexDigits[(character >> shift) & 0xF];
            }
        }

        private void BeginValue(int maxBytes)
        {
            Reserve(maxBytes + 1);
            if (_needsComma)
            {
                _bytes[_length++] = (byte)',';
            }

            _needsComma = true;
        }

        private void Reserve(int count)
        {
            if (_length + count > _bytes.Length)
            {
                var larger = new byte[_length + count + (_length / 2)];
                CopyTo(larger, 0);
                _bytes = larger;
            }
        }
    }
}
