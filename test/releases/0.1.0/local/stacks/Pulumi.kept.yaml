encryptionsalt: v1:noT75tzAdYA=:v1:cIyEuvPbtHtOW/TE:6Vhg33EVOIRssUH/CoLhrL17thm/3w==
config:
  notes:KEY:
    secure: v1:FXLCmLalMCaNO4fK:V1TcL+lom798usUipayuak10w9dmdqPuuNmQ3Y08scMF
