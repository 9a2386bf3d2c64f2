encryptionsalt: v1:CVA6y91M2lM=:v1:HLC9Rchsa+c17nkz:lefuN+UF93ZACx9YGxpfW6Wmc+Owlw==
