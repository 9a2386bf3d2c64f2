encryptionsalt: v1:5B7uW4IlWKo=:v1:L8r7l6ezZWqp71XD:URxoRH+Q0RQCz05kF9FqXkznBb9IQg==
